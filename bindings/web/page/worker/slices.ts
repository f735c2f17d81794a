// Reads files in slices, and keeps the latest.
//
// Each read is a round trip to the browser's own process, and Chromium takes three times as long
// for a file in the smallest slices as in the largest. So slices grow while a file is read in
// order, and stay small where the library only looks here and there.

import { ReadAhead, type Slice, endOf, holds } from "./read_ahead.ts";

export const SMALLEST = 512 << 10;
export const LARGEST = 16 << 20;
const GROWTH = 8;
/** Room for the slice being read and the one before it, in a file and in a copy of it. */
export const KEPT_BYTES = 4 * LARGEST;
/** Bounds the search for a slice, however many tiny files there are. */
const KEPT_SLICES = 64;

export class Slices {
  readonly #read: (part: Blob) => Uint8Array<ArrayBuffer>;
  /** The slice that was used last comes first. */
  #kept: Slice[] = [];
  /** What follows the latest slice that was read in order. */
  #ahead: ReadAhead | null = null;

  constructor(read: (part: Blob) => Uint8Array<ArrayBuffer>) {
    this.#read = read;
  }

  /** The bytes of `file` from `position` to the end of a slice, valid until `readAhead`. */
  from(file: Blob, position: number): Uint8Array {
    this.#ahead?.follow(file, position);
    const slice = this.#ahead?.holding(file, position) ?? this.#keptSlice(file, position);
    return slice.bytes.subarray(position - slice.start);
  }

  /** Takes in what comes next, if a file is being read in order. Nothing depends on it. */
  async readAhead(): Promise<void> {
    await this.#ahead?.fill();
  }

  forget(file: Blob): void {
    this.#kept = this.#kept.filter((slice) => slice.file !== file);
    if (this.#ahead?.file === file) this.#replaceAhead(null);
  }

  #keptSlice(file: Blob, position: number): Slice {
    const slice = this.#kept.find((it) => holds(it, file, position)) ?? this.#load(file, position);
    if (slice !== this.#kept[0]) this.#putFirst(slice);
    return slice;
  }

  #load(file: Blob, position: number): Slice {
    const start = position - (position % SMALLEST);
    const before =
      this.#kept.find((it) => holds(it, file, start - 1)) ?? this.#ahead?.holding(file, start - 1);
    const size = before ? Math.min(GROWTH * before.bytes.length, LARGEST) : SMALLEST;
    const slice = { file, start, bytes: this.#readUpTo(size, file, start) };
    if (before || start === 0) this.#replaceAhead(new ReadAhead(file, endOf(slice)));
    return slice;
  }

  #readUpTo(size: number, file: Blob, start: number): Uint8Array<ArrayBuffer> {
    try {
      return this.#read(file.slice(start, start + size));
    } catch (error) {
      if (size <= SMALLEST) throw error;
      // A bad sector further on must not cost the bytes that were asked for.
      return this.#read(file.slice(start, start + SMALLEST));
    }
  }

  #putFirst(slice: Slice): void {
    let total = 0;
    this.#kept = [slice, ...this.#kept.filter((other) => other !== slice)]
      .slice(0, KEPT_SLICES)
      .filter(({ bytes }) => (total += bytes.length) <= KEPT_BYTES);
  }

  #replaceAhead(ahead: ReadAhead | null): void {
    this.#ahead?.close();
    this.#ahead = ahead;
  }
}
