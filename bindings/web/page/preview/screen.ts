// Paints a grid cell by cell, under an invisible copy of its text that can be found, selected and
// read aloud, and that carries the marks of a partial member. Only blocks in sight have a canvas.

import { element } from "../view/dom.ts";
import { drawGlyph } from "./glyphs.ts";
import { LINES_IN_BLOCK, type StyledText, sheet } from "./sheet.ts";
import { BACKGROUND, CELL, CODE, CONTINUED, FOREGROUND, type Grid, STYLE } from "./terminal.ts";

export const DOS_COLUMNS = 80;
/**
 * The width of a cell in CSS pixels, which is as much as fits. Its height is twice that. A picture
 * may shrink to be seen whole, but words must stay legible, and scroll sideways instead.
 */
const CELL_WIDTH = { leastOfPicture: 4, leastOfWords: 7, most: 9 };
/** How wide a character of the usual monospaced fonts is, as a share of the font's size. */
const ADVANCE = 0.6;
const FONT = `"DejaVu Sans Mono", Menlo, Consolas, "Liberation Mono", monospace`;

export interface Fitting {
  readonly columnsInView: number;
  /** Tells by the text on the screen. */
  isPicture(text: string): boolean;
}

function textOf({ rows }: Grid): StyledText {
  const [characters, styles]: [string[], number[]] = [[], []];
  for (const row of rows) {
    const lineStart = characters.length;
    for (let at = 0; row && at < row.length; at += CELL) {
      const code = row[at + CODE] ?? 0;
      if (code === CONTINUED) continue;
      for (const unit of code ? String.fromCodePoint(code).split("") : " ") {
        characters.push(unit);
        styles.push(row[at + STYLE] ?? 0);
      }
    }
    while (characters.length > lineStart && characters.at(-1) === " ") characters.pop();
    styles.length = characters.length;
    characters.push("\n");
    styles.push(0);
  }
  return { text: characters.join(""), styles: Uint8Array.from(styles) };
}

export function paintedScreen(grid: Grid, fitting: Fitting): HTMLElement {
  const copy = textOf(grid);
  const least = fitting.isPicture(copy.text) ? CELL_WIDTH.leastOfPicture : CELL_WIDTH.leastOfWords;
  const text = sheet(copy);
  const blocks = [...text.children];
  const made = element(
    "div.painted",
    text,
    grid.isCut && element("p.cut", "The rest is too long to show."),
  );
  let cellWidth = 0;

  const inSight = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      target.querySelector("canvas")?.remove();
      if (!isIntersecting) continue;
      const start = blocks.indexOf(target) * LINES_IN_BLOCK;
      target.prepend(
        paint(grid.rows.slice(start, start + LINES_IN_BLOCK), grid.columns, cellWidth),
      );
    }
  });
  const resized = new ResizeObserver(([change]) => {
    if (!made.isConnected) for (const observer of [resized, inSight]) observer.disconnect();
    if (!change?.contentRect.width) return;
    // Cells are whole device pixels, or there would be seams between them.
    const fits = Math.min(change.contentRect.width / fitting.columnsInView, CELL_WIDTH.most);
    const width = Math.max(
      Math.floor(fits * devicePixelRatio),
      Math.ceil(least * devicePixelRatio),
    );
    if (width === cellWidth) return;
    cellWidth = width;
    requestAnimationFrame(() => {
      fitText(text, cellWidth, grid.columns);
      // Observing a block anew has it painted anew.
      inSight.disconnect();
      for (const block of blocks) inSight.observe(block);
    });
  });
  resized.observe(made);
  return made;
}

/** Makes each character of the invisible copy lie on its cell. */
function fitText(text: HTMLElement, cellWidth: number, columns: number): void {
  const context = element("canvas").getContext("2d");
  if (!context) return;
  context.font = `${cellWidth / ADVANCE}px ${FONT}`;
  const pixels = (device: number) => `${device / devicePixelRatio}px`;
  text.style.font = `${pixels(cellWidth / ADVANCE)}/${pixels(2 * cellWidth)} ${FONT}`;
  text.style.letterSpacing = pixels(cellWidth - context.measureText("M").width);
  text.style.width = pixels(columns * cellWidth);
}

function css(rgb = 0): string {
  return `#${rgb.toString(16).padStart(6, "0")}`;
}

function paint(rows: Grid["rows"], columns: number, width: number): HTMLCanvasElement {
  const height = 2 * width;
  const canvas = element("canvas");
  [canvas.width, canvas.height] = [columns * width, rows.length * height];
  canvas.ariaHidden = "true";
  const context = canvas.getContext("2d");
  if (!context) return canvas;
  context.font = `${width / ADVANCE}px ${FONT}`;
  context.textAlign = "center";

  for (const [line, row = new Uint32Array()] of rows.entries()) {
    const y = line * height;
    for (let column = 0; column < columns; column++) {
      context.fillStyle = css(row[column * CELL + BACKGROUND]);
      context.fillRect(column * width, y, width, height);
    }
    for (let column = 0; column < columns; column++) {
      const [at, x] = [column * CELL, column * width];
      const code = row[at + CODE] ?? 0;
      if (code === CONTINUED || code === 0 || code === 0x20) continue;
      const character = String.fromCodePoint(code);
      context.fillStyle = css(row[at + FOREGROUND]);
      if (drawGlyph(context, character, { x, y, width, height }, css(row[at + BACKGROUND])))
        continue;
      const room = row[at + CELL + CODE] === CONTINUED ? 2 * width : width;
      context.fillText(character, x + room / 2, y + Math.round(0.78 * height), room + 1);
    }
  }
  return canvas;
}
