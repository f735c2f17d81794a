// Shows bytes as offsets, hexadecimal numbers and the characters of the code page.

import type { Preview } from "../protocol.ts";
import { element } from "../view/dom.ts";
import { lazyBlocks } from "./blocks.ts";
import { visible } from "./characters.ts";

const MOST_BYTES = 512 << 10;
const LINE_HEIGHT = 18;
/** Sixteen bytes to a line need this many CSS pixels. */
const WIDE_ENOUGH = 560;

export function showHex({ bytes, characters, partial }: Preview, room: number): HTMLElement {
  const length = Math.min(bytes.length, MOST_BYTES);
  const perLine = room >= WIDE_ENOUGH ? 16 : 8;
  // Where the damage could not be located, nothing is known, and all is shown as it decoded.
  const isUnknown = new Uint8Array(length).fill(partial?.known.length ? 1 : 0);
  for (const [start, end] of partial?.known ?? []) isUnknown.fill(0, start, end);
  const glyphs = characters.map((it) => (it === "\0" || it === "\ufffd" ? "·" : visible(it)));

  const line = (start: number) => {
    let [numbers, text] = ["", ""];
    bytes.subarray(start, Math.min(start + perLine, length)).forEach((byte, offset) => {
      const isLost = isUnknown[start + offset] === 1;
      numbers += `${offset === 8 ? "  " : " "}${isLost ? "??" : byte.toString(16).padStart(2, "0")}`;
      text += isLost ? " " : (glyphs[byte] ?? " ");
    });
    return [
      element("span.offset", start.toString(16).padStart(6, "0")),
      ` ${numbers.padEnd(3 * perLine + (perLine > 8 ? 1 : 0))}  `,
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
