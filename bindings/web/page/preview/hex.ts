// Shows bytes as offsets, hexadecimal numbers and the characters of the code page.

import type { Partial, Preview } from "../protocol.ts";
import { element } from "../view/dom.ts";
import { lazyBlocks } from "./blocks.ts";
import { visible } from "./characters.ts";

const MOST_BYTES = 512 << 10;
const LINE_HEIGHT = 18;
/** Sixteen bytes to a line need this many CSS pixels. */
const WIDE_ENOUGH = 560;

const [KNOWN, DOUBTFUL, LOST] = [0, 1, 2];

/** How far each of `bytes` can be relied on. A zero in no range stands for a byte that is lost. */
function grades(bytes: Uint8Array, partial: Partial | null): Uint8Array {
  if (!partial) return new Uint8Array(bytes.length).fill(KNOWN);
  const hasRanges = partial.known.length + partial.likely.length > 0;
  const made = bytes.map((byte) => (hasRanges && byte === 0 ? LOST : DOUBTFUL));
  for (const [start, end] of partial.likely) made.fill(DOUBTFUL, start, end);
  for (const [start, end] of partial.known) made.fill(KNOWN, start, end);
  return made;
}

export function showHex({ bytes, characters, partial }: Preview, room: number): HTMLElement {
  const length = Math.min(bytes.length, MOST_BYTES);
  const perLine = room >= WIDE_ENOUGH ? 16 : 8;
  const grade = grades(bytes.subarray(0, length), partial);
  const glyphs = characters.map((it) => (it === "\0" || it === "\ufffd" ? "·" : visible(it)));

  const line = (start: number) => {
    // Neighbours that are alike share one element.
    const runs: { isDoubtful: boolean; numbers: string }[] = [];
    let [width, text] = [0, ""];
    bytes.subarray(start, Math.min(start + perLine, length)).forEach((byte, offset) => {
      const isLost = grade[start + offset] === LOST;
      const isDoubtful = grade[start + offset] === DOUBTFUL;
      const number = `${offset === 8 ? "  " : " "}${isLost ? "??" : byte.toString(16).padStart(2, "0")}`;
      const last = runs.at(-1);
      if (last?.isDoubtful === isDoubtful) last.numbers += number;
      else runs.push({ isDoubtful, numbers: number });
      width += number.length;
      text += isLost ? " " : (glyphs[byte] ?? " ");
    });
    return [
      element("span.offset", start.toString(16).padStart(6, "0")),
      " ",
      ...runs.map((it) => (it.isDoubtful ? element("span.doubtful", it.numbers) : it.numbers)),
      " ".repeat(3 * perLine + (perLine > 8 ? 1 : 0) - width + 2),
      element("span.characters", text),
      "\n",
    ];
  };
  const blocks = lazyBlocks(Math.ceil(length / perLine), LINE_HEIGHT, (start, end) => {
    const lines = Array.from({ length: end - start }, (_, at) => line((start + at) * perLine));
    return [element("pre", ...lines.flat())];
  });
  const made = element("div.hex", ...blocks);
  made.style.lineHeight = `${LINE_HEIGHT}px`;
  return made;
}
