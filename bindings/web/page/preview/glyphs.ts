// Draws the PC's box and block characters from rectangles. A font's own versions leave gaps between
// lines and columns, or are missing.

/** A cell on a canvas, in whole pixels. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Each character, then its lines up, right, down and left: 0 is none, 1 single and 2 double. */
const LINES = `
  ─0101 │1010 ┌0110 ┐0011 └1100 ┘1001 ├1110 ┤1011 ┬0111 ┴1101 ┼1111
  ═0202 ║2020 ╔0220 ╗0022 ╚2200 ╝2002 ╠2220 ╣2022 ╦0222 ╩2202 ╬2222
  ╒0210 ╕0012 ╘1200 ╛1002 ╞1210 ╡1012 ╤0212 ╧1202 ╪1212
  ╓0120 ╖0021 ╙2100 ╜2001 ╟2120 ╢2021 ╥0121 ╨2101 ╫2121`;
const ARMS = new Map(
  LINES.trim()
    .split(/\s+/)
    .map((entry) => [entry.charAt(0), Array.from(entry.slice(1), Number)]),
);
const [UP, RIGHT, DOWN, LEFT] = [0, 1, 2, 3];
const [SINGLE, DOUBLE] = [1, 2];

/** Left, top, right and bottom as shares of the cell, and how much of that is inked. */
const BLOCKS = new Map<string, readonly [number, number, number, number, number]>([
  ["█", [0, 0, 1, 1, 1]],
  ["▀", [0, 0, 1, 0.5, 1]],
  ["▄", [0, 0.5, 1, 1, 1]],
  ["▌", [0, 0, 0.5, 1, 1]],
  ["▐", [0.5, 0, 1, 1, 1]],
  ["░", [0, 0, 1, 1, 0.25]],
  ["▒", [0, 0, 1, 1, 0.5]],
  ["▓", [0, 0, 1, 1, 0.75]],
  ["■", [0.125, 0.3, 0.875, 0.7, 1]],
]);

/** Draws `character` in the current fill style and returns true, if it is one of these. */
export function drawGlyph(
  context: CanvasRenderingContext2D,
  character: string,
  box: Box,
  background: string,
): boolean {
  const [block, arms] = [BLOCKS.get(character), ARMS.get(character)];
  if (block) {
    const [left, top, right, bottom, ink] = block;
    const [x, y] = [Math.round(left * box.width), Math.round(top * box.height)];
    const [width, height] = [
      Math.round(right * box.width) - x,
      Math.round(bottom * box.height) - y,
    ];
    context.globalAlpha = ink;
    context.fillRect(box.x + x, box.y + y, width, height);
    context.globalAlpha = 1;
  } else if (arms) {
    drawArms(context, arms, box, background);
  }
  return block !== undefined || arms !== undefined;
}

/** A double line is a bar three lines wide with its middle taken out, which also makes corners. */
function drawArms(
  context: CanvasRenderingContext2D,
  arms: readonly number[],
  { x, y, width, height }: Box,
  background: string,
): void {
  const line = Math.max(1, Math.floor(width / 7));
  const [middleX, middleY] = [(width - line) >> 1, (height - line) >> 1];
  /** A bar from an edge to `past` lines beyond the middle, with `spread` more lines on each side. */
  const bar = (side: number, spread: number, past: number) => {
    const [middle, length] = side === UP || side === DOWN ? [middleY, height] : [middleX, width];
    const [from, to] =
      side === UP || side === LEFT
        ? [0, middle + line * (1 + past)]
        : [middle - line * past, length];
    const [aside, thickness] = [spread * line, (1 + 2 * spread) * line];
    if (side === RIGHT || side === LEFT) {
      context.fillRect(x + from, y + middleY - aside, to - from, thickness);
    } else {
      context.fillRect(x + middleX - aside, y + from, thickness, to - from);
    }
  };
  const sides = (weight: number) => [UP, RIGHT, DOWN, LEFT].filter((side) => arms[side] === weight);
  const doublesAcross = (side: number) =>
    [1, 3].filter((turn) => arms[(side + turn) % 4] === DOUBLE).length;

  const ink = context.fillStyle;
  for (const side of sides(DOUBLE)) bar(side, 1, doublesAcross(side) > 0 ? 1 : 0);
  context.fillStyle = background;
  for (const side of sides(DOUBLE)) bar(side, 0, 0);
  context.fillStyle = ink;
  for (const side of sides(SINGLE)) {
    // A single line that ends here stops at the far rail of a corner, or the near rail of a T.
    const goesOn = arms[(side + 2) % 4] === SINGLE;
    bar(side, 0, goesOn ? 0 : ([0, 1, -1][doublesAcross(side)] ?? 0));
  }
}
