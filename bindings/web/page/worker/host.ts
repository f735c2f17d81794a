// The functions that the Rust side imports (src/browser.rs): reading slices of files, and writing.

/** A read from a file costs about as much for a few bytes as for this many. */
const BLOCK_SIZE = 512 << 10;
const CACHED_BLOCKS = 32;
/** Output moves into a Blob at this size, so that the browser may keep it on disk. */
const OUTPUT_BATCH = 8 << 20;
const PROGRESS_INTERVAL_MS = 80;

const files = new Map<number, Blob>();
let nextHandle = 0;
/** The block that was used last comes last. */
const blocks = new Map<string, Uint8Array>();

let output: Blob[] = [];
let batch: Uint8Array<ArrayBuffer>[] = [];
let batchSize = 0;

let listener: (bytesDone: number) => void = () => undefined;
let lastReport = 0;

/** Gives the handle by which Rust reads the file. */
export function register(file: Blob): number {
  files.set(nextHandle, file);
  return nextHandle++;
}

export function release(handle: number): void {
  files.delete(handle);
}

/** Starts a request: no output so far, and progress goes to `onProgress`. */
export function begin(onProgress: (bytesDone: number) => void): void {
  [output, batch, batchSize] = [[], [], 0];
  listener = onProgress;
  lastReport = performance.now();
}

function report(bytesDone: number): void {
  const now = performance.now();
  if (now - lastReport >= PROGRESS_INTERVAL_MS) {
    lastReport = now;
    listener(bytesDone);
  }
}

function block(handle: number, start: number): Uint8Array {
  const key = `${handle}:${start}`;
  let bytes = blocks.get(key);
  if (!bytes) {
    const file = files.get(handle);
    if (!file) throw new Error("the file is closed");
    bytes = new Uint8Array(
      new FileReaderSync().readAsArrayBuffer(file.slice(start, start + BLOCK_SIZE)),
    );
  }
  blocks.delete(key);
  blocks.set(key, bytes);
  for (const oldest of blocks.keys()) {
    if (blocks.size <= CACHED_BLOCKS) break;
    blocks.delete(oldest);
  }
  return bytes;
}

/** Reads some bytes at `position` into `buffer`, and returns how many. */
export function readSlice(
  handle: number,
  position: number,
  buffer: Uint8Array,
  bytesDone: number,
): number {
  report(bytesDone);
  const offset = position % BLOCK_SIZE;
  const bytes = block(handle, position - offset).subarray(offset, offset + buffer.length);
  buffer.set(bytes);
  return bytes.length;
}

function flush(): void {
  output.push(new Blob(batch));
  [batch, batchSize] = [[], 0];
}

/** `chunk` is a view of the module's memory, and valid only during the call. */
export function writeChunk(chunk: Uint8Array, bytesDone: number): void {
  report(bytesDone);
  batch.push(chunk.slice());
  batchSize += chunk.length;
  if (batchSize >= OUTPUT_BATCH) flush();
}

/** All that the request has written. Its type is one that no browser renders. */
export function takeOutput(): Blob {
  flush();
  const whole = new Blob(output, { type: "application/octet-stream" });
  output = [];
  return whole;
}
