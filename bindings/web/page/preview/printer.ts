// Sets text as a printer did. Manuals were written to be copied to one, so they make bold type by
// striking a letter twice and underline by striking "_" over it, after a CR or a backspace.
//
// Unlike on paper, no letter is ever struck out: what would cover another is set after it.

import { visible } from "./characters.ts";
import { BOLD, GRADE, STARTS_PAGE, type StyledText, UNDERLINED } from "./sheet.ts";

/** What may follow ESC. Before anything else, ESC is the arrow that a PC showed for it. */
const CODES = [
  // ANSI
  /\[[=?]?[\d;]{0,64}[@-~]/,
  // HP's PCL: a group, then numbers and letters up to a capital
  /[&(*)][a-z]?(?:[-+.\d]{1,12}[a-z]){0,12}[-+.\d]{1,12}[@A-Z]|&d[@D]/,
  // Epson's and IBM's, with a switch, with a number, and with nothing
  // eslint-disable-next-line no-control-regex
  /[-SUWpwx_][\0\x01 01]|[!3ACIJNQRklt][\0-\x1f]|[@EFGHMOPT0-2457-9]/,
];
const PRINTER_CODE = new RegExp(`\x1b(?:${CODES.map((it) => it.source).join("|")})`, "g");

function withoutCodes({ text, styles }: StyledText): StyledText {
  const kept = styles.slice();
  let [from, length] = [0, 0];
  const keepUpTo = (end: number) => {
    kept.set(styles.subarray(from, end), length);
    length += end - from;
  };
  const rest = text.replace(PRINTER_CODE, (code: string, at: number) => {
    keepUpTo(at);
    from = at + code.length;
    return "";
  });
  keepUpTo(text.length);
  return { text: rest, styles: kept };
}

function canShare(first: string, second: string): boolean {
  return first === second || " _".includes(first) || " _".includes(second);
}

class Paper {
  readonly characters: string[] = [];
  readonly styles: number[] = [];
  #lineStart = 0;
  /** Where the next character is struck. */
  #head = 0;
  #isNewPage = false;

  strike(character: string, style: number): void {
    const under = this.characters[this.#head];
    if (under === undefined || !canShare(under, character)) {
      this.styles.push(style | (this.#isNewPage ? STARTS_PAGE : 0));
      this.#head = this.characters.push(character);
      this.#isNewPage = false;
      return;
    }
    const old = this.styles[this.#head] ?? 0;
    let effect = 0;
    if (under === character) effect = character === " " ? 0 : BOLD;
    else if (under === "_" || character === "_") effect = UNDERLINED;
    if (under === "_" || (under === " " && character !== "_")) {
      this.characters[this.#head] = character;
    }
    this.styles[this.#head++] = (old & ~GRADE) | effect | Math.max(old & GRADE, style);
  }

  /** Some viewers took a backspace for a change of colour, so one between words is passed over. */
  backspace(next: string): void {
    const pair = `${this.characters[this.#head - 1] ?? ""}${next}`;
    if (this.#head === this.characters.length && /^( [^_\b]|[^_] )$/.test(pair)) return;
    this.#head = Math.max(this.#lineStart, this.#head - 1);
  }

  /** Goes back to print `next` over the line, or to a new line if that would cover other letters. */
  carriageReturn(next: string): void {
    for (let at = 0; at < next.length; at++) {
      const under = this.characters[this.#lineStart + at] ?? " ";
      if (!canShare(under, visible(next.charAt(at))) && under !== next.charAt(at)) {
        this.lineFeed();
        return;
      }
    }
    this.#head = this.#lineStart;
  }

  lineFeed(style = 0): void {
    this.#head = this.characters.length;
    this.strike("\n", style);
    this.#lineStart = this.#head;
  }

  formFeed(): void {
    if (this.characters.length > this.#lineStart) this.lineFeed();
    this.#isNewPage = true;
  }
}

/** A Macintosh ended its lines with CR alone. Overprinting takes only a few CRs to a line. */
function endsLinesWithReturn(text: string): boolean {
  return text.split("\r").length - 1 > 10 * (text.split("\n").length - 1);
}

/** The result has LF between its lines, tabs, and no other control character. */
export function print(source: StyledText): StyledText {
  const { text, styles } = withoutCodes(source);
  const paper = new Paper();
  const isReturnLineEnd = endsLinesWithReturn(text);
  const pass = /[^\r\n\f]*/y;
  for (let at = 0; at < text.length; at++) {
    const [character, style] = [text.charAt(at), styles[at] ?? 0];
    if (character === "\n") paper.lineFeed(style);
    else if (character === "\f") paper.formFeed();
    else if (character === "\b") paper.backspace(text.charAt(at + 1));
    else if (character !== "\r")
      paper.strike(character === "\t" ? "\t" : visible(character), style);
    else if (isReturnLineEnd && text[at + 1] !== "\n") paper.lineFeed(style);
    else {
      pass.lastIndex = at + 1;
      paper.carriageReturn(pass.exec(text)?.[0] ?? "");
    }
  }
  return { text: paper.characters.join(""), styles: Uint8Array.from(paper.styles) };
}
