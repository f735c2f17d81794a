// Decides whether content reads as text, where that text ends, and what its characters are.

import { decode, textEncoding } from "../../generated/oldzip_web.js";
import { type Stretch, stretches } from "../grades.ts";
import type { Grade, Grading, Preview } from "../protocol.ts";
import { counted } from "../view/words.ts";

const CTRL_Z = 0x1a;
/** Editors and CP/M left stale bytes between a Ctrl-Z and the end of its record. */
const RECORD = 128;
/** A run of lost bytes that is longer than a line is put into words. */
const LONGEST_MARKED_GAP = 80;
/** Enough to judge by. It is taken from the start, which is what a reader sees first. */
const SAMPLE_LENGTH = 64 << 10;

/* eslint-disable no-control-regex */
/** An escape sequence that sets a colour or moves the cursor. */
const ANSI_SEQUENCE = /\x1b\[[\d;]*[mHCJ]/g;
/** A control character that moves no print head, and is not the argument of a printer's code. */
const STRAY = /(?<!\x1b.?)[\0-\x07\x0e-\x19\x1c-\x1f]/g;
/* eslint-enable no-control-regex */
/** A sector that was never written is one blemish, however long. */
const BLANK_SECTOR = /\0{128,}/g;
/** INT 21h, with which a program too small to have many control characters calls DOS. */
const EARLY_DOS_CALL = /^.{0,64}\xcd!/s;
/** Machine code and compressed data have a stray in every ten bytes or so. */
const STRAYS = { inAnyText: 3, bytesToEachMore: 32 };
/** A paragraph may be one line. Anything longer is a table of records. */
const LONGEST_LINE = 2000;

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** Each byte as the character of that number, so that patterns can be tried on it. */
function latin1(bytes: Uint8Array): string {
  return new TextDecoder("utf-16le").decode(new Uint16Array(bytes));
}

/** Art may use any byte as a character. */
function isAnsiArt(sample: string): boolean {
  const start = sample.slice(0, 2048);
  return count(start, ANSI_SEQUENCE) > count(start, /\0/g);
}

function isLineOfWords(line: string): boolean {
  return line.length <= LONGEST_LINE && /[a-z]{2}|[\x80-\xff]{3}/i.test(line);
}

/** Whether it is mostly lines of words, with few stray bytes among them. */
function isUntidyText(sample: string): boolean {
  const text = sample.replace(BLANK_SECTOR, "\0");
  const mostStrays = STRAYS.inAnyText + text.length / STRAYS.bytesToEachMore;
  if (count(text, STRAY) > mostStrays || EARLY_DOS_CALL.test(text)) return false;
  const lines = text.split(/[\r\n]+/);
  return (
    lines.length > 1 && lines.filter(isLineOfWords).join("").length > lines.join("").length / 2
  );
}

/** The library's test is for converting, so it takes anything doubtful for binary. A view need not. */
export function readsAsText(bytes: Uint8Array, encoding: string | null): boolean {
  if (bytes.length > 0 && textEncoding(bytes, encoding) !== undefined) return true;
  const sample = latin1(withoutPadding(bytes).subarray(0, SAMPLE_LENGTH));
  return isAnsiArt(sample) || isUntidyText(sample);
}

function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0 && byte !== CTRL_Z) + 1);
}

/**
 * Where the text of a whole file ends, and how many bytes after that are more than padding. A Ctrl-Z
 * before the last record ends nothing: files were joined with theirs left in.
 */
export function endOfText(bytes: Uint8Array): { end: number; stale: number } {
  const { length } = withoutPadding(bytes);
  const lastRecord = Math.max(0, length - RECORD);
  const mark = bytes.length % RECORD === 0 ? bytes.indexOf(CTRL_Z, lastRecord) : -1;
  if (mark >= 0 && mark < length) return { end: mark, stale: length - mark - 1 };
  // The end mark is often on a line of its own.
  const padding = bytes.findLastIndex((byte) => ![0, CTRL_Z, 0x0d, 0x0a].includes(byte)) + 1;
  const last = bytes.indexOf(CTRL_Z, padding);
  return { end: last < 0 ? length : Math.min(last, length), stale: 0 };
}

/** The stretches that start within `length` bytes, or right after them and are lost. */
function stretchesOf(length: number, partial: Grading | null): Stretch[] {
  if (!partial) return [{ start: 0, end: length, grade: "known" }];
  const found: Stretch[] = [];
  for (const it of stretches(partial)) {
    if (it.start > length || (it.start === length && it.grade !== "lost")) break;
    found.push(it);
  }
  return found;
}

/** The bytes to judge a partial member by: those that are known or likely, if it has any. */
export function bestBytes(bytes: Uint8Array, partial: Grading): Uint8Array {
  const all = stretchesOf(bytes.length, partial);
  const good = all.filter(({ grade }) => grade === "known" || grade === "likely");
  const best = new Uint8Array(bytes.length);
  let length = 0;
  for (const { start, end } of good.length > 0 ? good : all.filter((it) => it.grade !== "lost")) {
    const part = bytes.subarray(start, end);
    best.set(part, length);
    length += part.length;
  }
  return best.subarray(0, length);
}

/**
 * Whether it has characters beyond ASCII that are valid UTF-8. In a file with gaps, or in its start
 * alone, some are cut in two, so there it is enough that most are whole.
 */
export function isUtf8(bytes: Uint8Array, isComplete: boolean): boolean {
  // A byte order mark counts as such a character, and so does a U+FFFD of the file's own.
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  const broken = count(text, /\ufffd/g) - count(latin1(bytes), /\xef\xbf\xbd/g);
  const whole = count(text, /[\u0080-\uffff]/g) - broken;
  return whole > 0 && broken <= (isComplete ? 0 : whole / 4);
}

function gapMark(length: number): string {
  return length <= LONGEST_MARKED_GAP
    ? "\ufffd".repeat(length)
    : `\n[${counted(length, "byte")} lost]\n`;
}

/** Decodes `bytes`, with a mark for each stretch that is lost. */
export function gradedText(
  bytes: Uint8Array,
  partial: Grading | null,
  encoding: string,
): Pick<Preview, "text" | "textGrading"> {
  const textGrading = { ends: [] as number[], grades: [] as Grade[] };
  let text = "";
  for (const { start, end, grade } of stretchesOf(bytes.length, partial)) {
    const part =
      grade === "lost" ? gapMark(end - start) : decode(bytes.subarray(start, end), encoding);
    // Between two holes a zero may be the file's own or a copy of a lost byte, so it is not a blank.
    text += grade === "doubtful" ? part.replaceAll("\0", "·") : part;
    textGrading.ends.push(text.length);
    textGrading.grades.push(grade);
  }
  return { text, textGrading };
}
