// Shows bytes as offsets, hexadecimal numbers and the characters of the code page.

import { GRADES, gradeOfEach } from "../grades.ts";
import { LONGEST_PREVIEW, type Preview } from "../protocol.ts";
import { visible } from "./characters.ts";
import { sheet } from "./sheet.ts";

/** Sixteen bytes to a line need this many CSS pixels. */
const WIDE_ENOUGH = 590;
const OFFSET_DIGITS = 6;
const LOST = GRADES.indexOf("lost");
const DIGITS = "0123456789abcdef";

/** How many bytes are shown. Those that are lost from the end of a member count too. */
export function hexLength({ bytes, partial }: Preview): number {
  return Math.min(partial?.ends.at(-1) ?? bytes.length, LONGEST_PREVIEW);
}

export function showHex(preview: Preview, room: number): HTMLElement {
  const { bytes, characters, partial } = preview;
  const length = hexLength(preview);
  const grades = gradeOfEach(partial, length);
  const glyphs = characters.map((it) => (it === "\0" || it === "\ufffd" ? "·" : visible(it)));

  const perLine = room >= WIDE_ENOUGH ? 16 : 8;
  /** There is a wider space in the middle of sixteen. */
  const columnOf = (index: number) => OFFSET_DIGITS + 2 + 3 * index + (index >> 3);
  const firstCharacter = columnOf(perLine - 1) + 4;
  const width = firstCharacter + perLine + 1;
  // A string for each number would take several times as long as this one array.
  const units = new Uint16Array(Math.ceil(length / perLine) * width).fill(0x20);
  const styles = new Uint8Array(units.length);
  const put = (at: number, text: string, style: number) => {
    for (let unit = 0; unit < text.length; unit++) {
      units[at + unit] = text.charCodeAt(unit);
      styles[at + unit] = style;
    }
  };
  for (let start = 0, line = 0; start < length; start += perLine, line += width) {
    put(line, start.toString(16).padStart(OFFSET_DIGITS, "0"), 0);
    for (let index = 0; index < perLine && start + index < length; index++) {
      const [byte, grade] = [bytes[start + index] ?? 0, grades[start + index] ?? 0];
      const at = line + columnOf(index);
      put(at, grade === LOST ? "?" : DIGITS.charAt(byte >> 4), grade);
      put(at + 1, grade === LOST ? "?" : DIGITS.charAt(byte & 0xf), grade);
      put(line + firstCharacter + index, grade === LOST ? " " : (glyphs[byte] ?? " "), grade);
      // Neighbours that are alike share one mark.
      if (index > 0 && grades[start + index - 1] === grade) {
        styles.fill(grade, line + columnOf(index - 1), at);
      }
    }
    put(line + width - 1, "\n", 0);
  }
  const made = sheet({ text: new TextDecoder("utf-16le").decode(units), styles });
  made.classList.add("hex");
  return made;
}
