// The worker's reading of files, without a browser.

import { expect, test } from "@playwright/test";

import { KEPT_BYTES, LARGEST, SMALLEST, Slices } from "../page/worker/slices.ts";

/** What a stream gives at a time. It divides no slice. */
const STREAM_CHUNK = 300_000;

/** A file in which each 32-bit word holds its own position, and which tells how it was read. */
class Disk {
  /** The lengths of the reads that stopped the worker. */
  readonly reads: number[] = [];
  streamed = 0;
  readonly #badPosition: number;
  readonly #file: Blob;
  readonly #slices = new Slices((part) => (part as Part).read());

  constructor(size: number, badPosition = -1) {
    this.#badPosition = badPosition;
    const slice = (start: number, end = size) => this.#part(start, Math.min(end, size));
    this.#file = { size, slice } as unknown as Blob;
  }

  wordAt(position: number): number {
    return Buffer.from(this.#slices.from(this.#file, position).subarray(0, 4)).readUInt32LE();
  }

  async visit(positions: number[], { readsAhead }: { readsAhead: boolean }): Promise<void> {
    const words = [];
    for (const position of positions) {
      if (readsAhead) await this.#slices.readAhead();
      words.push(this.wordAt(position));
    }
    expect(words).toEqual(positions);
  }

  #bytes(start: number, end: number): Uint8Array<ArrayBuffer> {
    if (start <= this.#badPosition && this.#badPosition < end) throw new Error("bad sector");
    const words = new Uint32Array((end - start) / 4);
    for (let at = 0; at < words.length; at++) words[at] = start + 4 * at;
    return new Uint8Array(words.buffer);
  }

  #part(start: number, end: number): Pick<Part, "read" | "stream"> {
    let next = start;
    const pull = (controller: ReadableByteStreamController) => {
      const bytes = this.#bytes(next, Math.min(next + STREAM_CHUNK, end));
      next += bytes.length;
      this.streamed += bytes.length;
      controller.enqueue(bytes);
    };
    return {
      stream: () => new ReadableStream({ type: "bytes", pull }),
      read: () => {
        this.reads.push(end - start);
        return this.#bytes(start, end);
      },
    };
  }
}

type Part = Blob & { read(): Uint8Array<ArrayBuffer> };

function inOrder(start: number, end: number): number[] {
  const step = 100_000;
  return Array.from({ length: Math.ceil((end - start) / step) }, (_, at) => start + at * step);
}

test("slices grow while a file is read in order, and old ones are let go", async () => {
  const size = KEPT_BYTES + LARGEST + 100;
  const disk = new Disk(size);
  await disk.visit(inOrder(0, size), { readsAhead: false });
  expect(disk.reads.slice(0, 4)).toEqual([SMALLEST, 8 * SMALLEST, LARGEST, LARGEST]);
  expect(disk.reads.reduce((sum, length) => sum + length)).toBe(size);
  disk.reads.length = 0;
  await disk.visit([size - 4, 4], { readsAhead: false });
  expect(disk.reads).toEqual([SMALLEST]);
});

test("slices stay small for reads here and there, and nothing is streamed", async () => {
  const disk = new Disk(LARGEST);
  const positions = [LARGEST - 4, LARGEST / 4, LARGEST / 2 + 8, LARGEST / 4 + 12, LARGEST - 8];
  await disk.visit(positions, { readsAhead: true });
  expect([disk.reads, disk.streamed]).toEqual([[SMALLEST, SMALLEST, SMALLEST], 0]);
});

test("reading ahead spares the worker all reads but the first", async () => {
  const size = LARGEST + 100;
  const disk = new Disk(size);
  await disk.visit([...inOrder(0, size), size - 4, size - SMALLEST], { readsAhead: true });
  expect([disk.reads, disk.streamed]).toEqual([[SMALLEST], size - SMALLEST]);
  // The buffers that held these have been used again.
  await disk.visit(inOrder(0, size).reverse(), { readsAhead: true });
});

test("a member that outruns the stream is read all the same", async () => {
  const disk = new Disk(3 * LARGEST);
  await disk.visit(inOrder(0, LARGEST / 4), { readsAhead: true });
  await disk.visit(inOrder(LARGEST / 4, LARGEST), { readsAhead: false });
  const count = disk.reads.length;
  await disk.visit(inOrder(LARGEST, 3 * LARGEST), { readsAhead: true });
  expect(disk.reads).toHaveLength(count);
});

for (const readsAhead of [false, true]) {
  const title = "a bad sector fails only the smallest slice around it";
  test(readsAhead ? `${title}, even in a stream` : title, async () => {
    const disk = new Disk(LARGEST, 7 * SMALLEST + 8);
    await disk.visit(inOrder(0, 7 * SMALLEST), { readsAhead });
    expect(() => disk.wordAt(7 * SMALLEST)).toThrow("bad sector");
    await disk.visit(inOrder(8 * SMALLEST, LARGEST), { readsAhead });
  });
}
