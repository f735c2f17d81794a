// Streams the rest of a file, a little in front of the library.
//
// The library cannot wait for a promise, so each of its reads stops the worker until the browser
// has fetched the bytes. A stream is fetched while the library works, into buffers that are reused.

export const PIECE = 1 << 20;
/** How far in front to be: far enough for any member that fits on a floppy. */
export const LEAD = 2 << 20;

export interface Slice {
  readonly file: Blob;
  readonly start: number;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

export function endOf({ start, bytes }: Slice): number {
  return start + bytes.length;
}

export function holds(slice: Slice, file: Blob, position: number): boolean {
  return slice.file === file && slice.start <= position && position < endOf(slice);
}

export class ReadAhead {
  readonly file: Blob;
  #reader: ReadableStreamBYOBReader | undefined;
  /** In the order of the file, up to `#end`. */
  readonly #pieces: Slice[] = [];
  #end: number;
  /** Where the library last read, or null until it reads on. */
  #position: number | null = null;
  #hasFailed = false;

  constructor(file: Blob, start: number) {
    this.file = file;
    this.#end = start;
  }

  /** Takes note of a read by the library. One that has jumped past the stream does not count. */
  follow(file: Blob, position: number): void {
    if (file === this.file && position < this.#end) this.#position = position;
  }

  holding(file: Blob, position: number): Slice | undefined {
    return this.#pieces.find((piece) => holds(piece, file, position));
  }

  /** If the disk fails, or the browser has no such stream, the library's own reads take over. */
  async fill(): Promise<void> {
    if (this.#position === null || this.#hasFailed) return;
    try {
      while (this.#end < Math.min(this.#position + LEAD, this.file.size)) {
        this.#reader ??= this.file.slice(this.#end).stream().getReader({ mode: "byob" });
        const buffer = this.#spareBuffer(this.#position);
        const length = Math.min(PIECE, this.file.size - this.#end);
        const bytes = await readExactly(this.#reader, buffer, length);
        this.#pieces.push({ file: this.file, start: this.#end, bytes });
        this.#end += length;
      }
    } catch {
      this.#hasFailed = true;
    }
  }

  close(): void {
    this.#reader?.cancel().catch(() => undefined);
  }

  /** The piece just behind `position` stays, since the library often steps back a little. */
  #spareBuffer(position: number): ArrayBuffer {
    const [oldest] = this.#pieces;
    if (!oldest || endOf(oldest) + PIECE > position) return new ArrayBuffer(PIECE);
    this.#pieces.shift();
    return oldest.bytes.buffer;
  }
}

async function readExactly(
  reader: ReadableStreamBYOBReader,
  buffer: ArrayBuffer,
  length: number,
): Promise<Uint8Array<ArrayBuffer>> {
  for (let filled = 0; filled < length;) {
    const { done, value } = await reader.read(new Uint8Array(buffer, filled, length - filled));
    if (done) throw new Error("the file has become shorter");
    // Each read takes the buffer away, and hands it back as a new object.
    buffer = value.buffer;
    filled += value.length;
  }
  return new Uint8Array(buffer, 0, length);
}
