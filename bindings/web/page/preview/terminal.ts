// Plays text onto a grid of coloured characters, as DOS did with ANSI.SYS loaded.
//
// An escape sequence is ESC, "[", numbers between semicolons, and a letter: "m" sets colours, and
// others move the cursor or erase. The grid grows downwards instead of scrolling.

import { isWide, visible } from "./characters.ts";
import { GRADE, type StyledText } from "./sheet.ts";

/** The 16 colours of a VGA text screen, in ANSI's order. */
const PALETTE = [
  0x000000, 0xaa0000, 0x00aa00, 0xaa5500, 0x0000aa, 0xaa00aa, 0x00aaaa, 0xaaaaaa, 0x555555,
  0xff5555, 0x55ff55, 0xffff55, 0x5555ff, 0xff55ff, 0x55ffff, 0xffffff,
];
const [BLACK, GREY, BRIGHT] = [0, 7, 8];
export const MOST_ROWS = 20_000;
const TAB_STOP = 8;
// eslint-disable-next-line no-control-regex
const SEQUENCE = /\x1b\[([=?]?)([\d;]{0,64})([@-~])/y;

/** A row holds four numbers for each column: a code point (0 if blank), two RGB colours, a grade. */
export const [CODE, FOREGROUND, BACKGROUND, STYLE, CELL] = [0, 1, 2, 3, 4];
/** The code in the second column of a wide character. */
export const CONTINUED = 1;

export interface Grid {
  readonly columns: number;
  /** A row that was never written to is missing. */
  readonly rows: readonly (Uint32Array | undefined)[];
  readonly isCut: boolean;
}

export interface TerminalOptions {
  readonly columns: number;
  /** Whether the blink attribute brightens the background instead ("iCE colours"). */
  readonly hasBrightBackgrounds: boolean;
}

/** An index into the palette, or a colour of its own. */
type Colour = number | { readonly rgb: number };

const PLAIN = {
  foreground: GREY as Colour,
  background: BLACK as Colour,
  isBold: false,
  isBlinking: false,
  isReversed: false,
  isHidden: false,
};

function rgbOf(colour: Colour, isBright: boolean): number {
  return typeof colour === "number" ? (PALETTE[colour | (isBright ? BRIGHT : 0)] ?? 0) : colour.rgb;
}

function rgb(red = 0, green = 0, blue = 0): Colour {
  return { rgb: ((red & 0xff) << 16) | ((green & 0xff) << 8) | (blue & 0xff) };
}

/** Takes the arguments of code 38 or 48: "2;R;G;B", or "5;N" for one of xterm's 256 colours. */
function takeColour(codes: number[]): Colour {
  if (codes.shift() === 2) return rgb(...codes.splice(0, 3));
  const index = codes.shift() ?? 0;
  if (index < 16) return index;
  if (index >= 232) return rgb(...Array<number>(3).fill(8 + 10 * (index - 232)));
  const levels = [36, 6, 1].map((step) => Math.floor((index - 16) / step) % 6);
  return rgb(...levels.map((level) => level && 55 + 40 * level));
}

class Terminal {
  readonly rows: (Uint32Array | undefined)[] = [];
  readonly #options: TerminalOptions;
  #pen = { ...PLAIN };
  #colours: readonly [number, number] = [rgbOf(GREY, false), rgbOf(BLACK, false)];
  #x = 0;
  y = 0;
  /** That of the character or sequence at hand. */
  style = 0;
  /** The row that the top of the screen is at. */
  #top = 0;
  #saved: readonly [number, number] = [0, 0];

  constructor(options: TerminalOptions) {
    this.#options = options;
  }

  type(character: string): void {
    if (character === "\r") this.#x = 0;
    else if (character === "\n") [this.#x, this.y] = [0, this.y + 1];
    else if (character === "\t") this.#moveTo(this.#x + TAB_STOP - (this.#x % TAB_STOP), this.y);
    else {
      const code = visible(character).codePointAt(0) ?? 0;
      this.#put(code);
      if (isWide(code)) this.#put(CONTINUED);
    }
  }

  obey(command: string, numbers: number[]): void {
    const [first = 0, second = 0] = numbers;
    const count = Math.max(first, 1);
    const [x, y] = [this.#x, this.y];
    if (command === "m") this.#setPen(numbers);
    else if (command === "A") this.#moveTo(x, y - count);
    else if (command === "B") this.#moveTo(x, y + count);
    else if (command === "C") this.#moveTo(x + count, y);
    else if (command === "D") this.#moveTo(x - count, y);
    else if (command === "G") this.#moveTo(count - 1, y);
    else if (command === "H" || command === "f") this.#moveTo(second - 1, this.#top + count - 1);
    else if (command === "s") this.#saved = [x, y];
    else if (command === "u") this.#moveTo(...this.#saved);
    else if (command === "K") this.#erase(first === 0 ? x : 0, first === 1 ? x + 1 : Infinity);
    else if (command === "J" && first === 2) {
      // A cleared screen starts below the last one, so that all of them can be seen.
      this.#top = this.rows.length;
      this.#moveTo(0, this.#top);
    }
  }

  #moveTo(x: number, y: number): void {
    this.#x = Math.max(0, Math.min(x, this.#options.columns - 1));
    this.y = Math.max(this.#top, y);
  }

  #set(x: number, code: number): void {
    const row = (this.rows[this.y] ??= new Uint32Array(this.#options.columns * CELL));
    row[x * CELL + CODE] = code;
    // A cell keeps the worst grade that it has had, or art could draw over the mark of a loss.
    row[x * CELL + STYLE] = Math.max(row[x * CELL + STYLE] ?? 0, this.style & GRADE);
    [row[x * CELL + FOREGROUND], row[x * CELL + BACKGROUND]] = this.#colours;
  }

  /** The cursor wraps as soon as the last column is filled, which art relies on. */
  #put(code: number): void {
    this.#set(this.#x++, code);
    if (this.#x === this.#options.columns) [this.#x, this.y] = [0, this.y + 1];
  }

  #erase(from: number, to: number): void {
    for (let x = from; x < Math.min(to, this.#options.columns); x++) this.#set(x, 0);
  }

  #setPen(codes: number[]): void {
    let pen = this.#pen;
    for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
      if (code === 0) pen = { ...PLAIN };
      else if (code === 1 || code === 22) pen.isBold = code === 1;
      else if (code === 5 || code === 25) pen.isBlinking = code === 5;
      else if (code === 7 || code === 27) pen.isReversed = code === 7;
      else if (code === 8 || code === 28) pen.isHidden = code === 8;
      else if (code >= 30 && code <= 37) pen.foreground = code - 30;
      else if (code >= 40 && code <= 47) pen.background = code - 40;
      else if (code === 38) pen.foreground = takeColour(codes);
      else if (code === 48) pen.background = takeColour(codes);
      else if (code === 39) pen.foreground = GREY;
      else if (code === 49) pen.background = BLACK;
      else if (code >= 90 && code <= 97) pen.foreground = code - 90 + BRIGHT;
      else if (code >= 100 && code <= 107) pen.background = code - 100 + BRIGHT;
    }
    this.#pen = pen;
    const [front, back] = pen.isReversed
      ? [pen.background, pen.foreground]
      : [pen.foreground, pen.background];
    const background = rgbOf(back, pen.isBlinking && this.#options.hasBrightBackgrounds);
    this.#colours = [pen.isHidden ? background : rgbOf(front, pen.isBold), background];
  }
}

export function play({ text, styles }: StyledText, options: TerminalOptions): Grid {
  const terminal = new Terminal(options);
  let at = 0;
  while (at < text.length && terminal.y < MOST_ROWS) {
    terminal.style = styles[at] ?? 0;
    SEQUENCE.lastIndex = at;
    const sequence = text[at] === "\x1b" ? SEQUENCE.exec(text) : null;
    if (sequence) {
      const [whole, mode, numbers = "", command = ""] = sequence;
      if (!mode) terminal.obey(command, numbers.split(";").map(Number));
      at += whole.length;
    } else {
      const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
      terminal.type(character);
      at += character.length;
    }
  }
  return { columns: options.columns, rows: terminal.rows, isCut: at < text.length };
}
