// Shows text. A document is set as a printer would, and left to the browser. ANSI art and drawings
// are played onto a screen, and painted.

import { gradeOfEach } from "../grades.ts";
import type { Grading, Sauce } from "../protocol.ts";
import { print } from "./printer.ts";
import { DOS_COLUMNS, paintedScreen } from "./screen.ts";
import { type StyledText, sheet } from "./sheet.ts";
import { MOST_ROWS, play } from "./terminal.ts";

/** Text with longer lines than this was meant to wrap. */
const MOST_COLUMNS = 320;
/** Art has an escape sequence on nearly every line. A manual may have a stray one in many pages. */
const MOST_CHARACTERS_TO_A_SEQUENCE = 1000;

/* eslint-disable no-control-regex */
/** An ANSI sequence, but for those that a printer took for bold, italic and underlined type. */
const SCREEN_SEQUENCE = /\x1b\[(?!(?:2?[0-4])?(?:;(?:2?[0-4])?){0,3}m)[\d;]*[A-Za-z]/g;
const OVERPRINT = /(\w)\x08\1|_\x08+\w|\w\x08+_|\r *_[ _]*\r?\n/;
/* eslint-enable no-control-regex */
const BOX_OR_BLOCK = /[─-▓]/;
const BLOCK = /[▀-▓]/;

/** The share of the characters, blanks aside, that match. */
function shareOf(kind: RegExp, text: string): number {
  if (!kind.test(text)) return 0;
  const ink = text.replace(/\s+/g, "");
  return 1 - ink.replace(new RegExp(`${kind.source}+`, "g"), "").length / ink.length;
}

function isForScreen(text: string): boolean {
  if (!text.includes("\x1b[")) return false;
  const sequences = text.match(SCREEN_SEQUENCE)?.length ?? 0;
  const isFull = sequences * MOST_CHARACTERS_TO_A_SEQUENCE >= text.length;
  return isFull && (BLOCK.test(text) || !OVERPRINT.test(text));
}

/** The width of a screen on which no line wraps, if the text is mostly a drawing and fits on one. */
function columnsOfDrawing(text: string): number | null {
  if (shareOf(BOX_OR_BLOCK, text) <= 1 / 2) return null;
  const lines = text.split("\n");
  const width = (line: string) => line.length + 7 * (line.split("\t").length - 1);
  const longest = lines.reduce((most, line) => Math.max(most, width(line)), 0);
  // A line that filled the screen would be followed by an empty one.
  const fits = longest < MOST_COLUMNS && lines.length < MOST_ROWS;
  return fits ? Math.max(longest + 1, DOS_COLUMNS) : null;
}

function screen(source: StyledText, columns: number, sauce: Sauce | null): HTMLElement {
  const hasBrightBackgrounds = sauce?.hasBrightBackgrounds ?? false;
  const grid = play(source, { columns: Math.min(columns, MOST_COLUMNS), hasBrightBackgrounds });
  return paintedScreen(grid, {
    columnsInView: sauce ? grid.columns : DOS_COLUMNS,
    isPicture: (shown) => shareOf(BLOCK, shown) > 1 / 2,
  });
}

export function showText(
  text: string,
  grading: Grading | null = null,
  sauce: Sauce | null = null,
): HTMLElement {
  const source = { text, styles: gradeOfEach(grading, text.length) };
  if (sauce?.columns) return screen(source, sauce.columns, sauce);
  if (isForScreen(text) || (sauce && text.includes("\x1b["))) {
    return screen(source, DOS_COLUMNS, sauce);
  }
  const printed = print(source);
  const columns = columnsOfDrawing(printed.text);
  if (columns) return screen(printed, columns, null);
  const made = sheet(printed, (line) => BOX_OR_BLOCK.test(line));
  made.classList.add("document");
  made.classList.toggle("has-boxes", BOX_OR_BLOCK.test(printed.text));
  return made;
}
