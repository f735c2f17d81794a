// Shows text. Plain prose is left to the browser. Anything with colours or box drawing is painted
// cell by cell, under an invisible copy that can be selected and read aloud.

import type { Sauce } from "../protocol.ts";
import { element, fill } from "../view/dom.ts";
import { lazyBlocks } from "./blocks.ts";
import { visible } from "./characters.ts";
import { drawGlyph } from "./glyphs.ts";
import { BACKGROUND, CELL, CODE, CONTINUED, FOREGROUND, type Grid, play } from "./terminal.ts";

const DOS_COLUMNS = 80;
/** Text with longer lines than this was meant to wrap. */
const MOST_COLUMNS = 320;
/** The width of a cell in CSS pixels, which is as much as fits. Its height is twice that. */
const CELL_WIDTH = { least: 4, most: 9 };
/** How wide a character of the usual monospaced fonts is, as a share of the font's size. */
const ADVANCE = 0.6;
const FONT = `"DejaVu Sans Mono", Menlo, Consolas, "Liberation Mono", monospace`;
const LINES_IN_PARAGRAPH = 200;

const hasEscapes = (text: string) => text.includes("\x1b[");

export function showText(text: string, sauce: Sauce | null = null): HTMLElement {
  // A Macintosh ended its lines with CR alone.
  const lines = text.includes("\n") || hasEscapes(text) ? text : text.replaceAll("\r", "\n");
  if (!sauce && !hasEscapes(lines) && !/[─-▓]/.test(lines)) return prose(lines);
  const columns = Math.min(sauce?.columns ?? columnsOf(lines), MOST_COLUMNS);
  return screen(
    play(lines, { columns, hasBrightBackgrounds: sauce?.hasBrightBackgrounds ?? false }),
  );
}

/** Without escapes, a line that fills the screen must not be followed by an empty one. */
function columnsOf(text: string): number {
  if (hasEscapes(text)) return DOS_COLUMNS;
  const width = (line: string) => line.length + 7 * (line.split("\t").length - 1);
  const longest = text.split(/\r?\n/).reduce((most, line) => Math.max(most, width(line)), 0);
  return longest < MOST_COLUMNS ? Math.max(longest + 1, DOS_COLUMNS) : DOS_COLUMNS;
}

function prose(text: string): HTMLElement {
  const lines = text.replace(/\r*\n?$/, "").split(/\r*\n/);
  const made = element("div.screen.prose");
  for (let start = 0; start < lines.length; start += LINES_IN_PARAGRAPH) {
    const paragraph = lines.slice(start, start + LINES_IN_PARAGRAPH).join("\n");
    made.append(element("pre", `${paragraph.replace(/[^\t\n -~]/gu, visible)}\n`));
  }
  return made;
}

function screen(grid: Grid): HTMLElement {
  const made = element("div.screen.painted");
  let drawnWidth = 0;
  const observer = new ResizeObserver(([change]) => {
    if (!made.isConnected) observer.disconnect();
    if (!change?.contentRect.width) return;
    // Cells are whole device pixels, or there would be seams between them.
    const fitting = change.contentRect.width / grid.columns;
    const wanted = Math.max(CELL_WIDTH.least, Math.min(fitting, CELL_WIDTH.most));
    const cellWidth = Math.max(1, Math.floor(wanted * devicePixelRatio));
    if (cellWidth === drawnWidth) return;
    drawnWidth = cellWidth;
    const blocks = lazyBlocks(grid.rows.length, (2 * cellWidth) / devicePixelRatio, (start, end) =>
      paint(grid.rows.slice(start, end), grid.columns, cellWidth),
    );
    requestAnimationFrame(() =>
      fill(made, ...blocks, grid.isCut && element("p.cut", "The rest is too long to show.")),
    );
  });
  observer.observe(made);
  return made;
}

function css(rgb = 0): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

function paint(rows: Grid["rows"], columns: number, width: number): Node[] {
  const height = 2 * width;
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [columns * width, rows.length * height];
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;
  canvas.ariaHidden = "true";
  const context = canvas.getContext("2d");
  if (!context) return [];
  context.font = `${width / ADVANCE}px ${FONT}`;
  context.textAlign = "center";

  const lines = Array.from(rows, (row = new Uint32Array(), line) => {
    const y = line * height;
    for (let column = 0; column < columns; column++) {
      context.fillStyle = css(row[column * CELL + BACKGROUND]);
      context.fillRect(column * width, y, width, height);
    }
    let text = "";
    for (let column = 0; column < columns; column++) {
      const [at, x] = [column * CELL, column * width];
      if (row[at + CODE] === CONTINUED) continue;
      const code = row[at + CODE] ?? 0;
      const character = code ? String.fromCodePoint(code) : " ";
      text += character;
      if (character === " ") continue;
      context.fillStyle = css(row[at + FOREGROUND]);
      if (drawGlyph(context, character, { x, y, width, height }, css(row[at + BACKGROUND])))
        continue;
      const room = row[at + CELL + CODE] === CONTINUED ? 2 * width : width;
      context.fillText(character, x + room / 2, y + Math.round(0.78 * height), room + 1);
    }
    return text.trimEnd();
  });

  const copy = element("pre", lines.join("\n"));
  const pixels = (device: number) => `${device / devicePixelRatio}px`;
  copy.style.font = `${pixels(width / ADVANCE)}/${pixels(height)} ${FONT}`;
  copy.style.letterSpacing = pixels(width - context.measureText("M").width);
  return [canvas, copy];
}
