// The functions that the Rust side imports (src/browser.rs): reading slices of files, and writing.

import { Slices } from "./slices.ts";

/** Output moves into a Blob at this size, so that the browser may keep it on disk. */
const OUTPUT_BATCH = 8 << 20;
const PROGRESS_INTERVAL_MS = 80;

const files = new Map<number, Blob>();
let nextHandle = 0;
const slices = new Slices((part) => new Uint8Array(new FileReaderSync().readAsArrayBuffer(part)));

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
  const file = files.get(handle);
  if (file) slices.forget(file);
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

/** Reads some bytes at `position` into `buffer`, and returns how many. */
export function readSlice(
  handle: number,
  position: number,
  buffer: Uint8Array,
  bytesDone: number,
): number {
  report(bytesDone);
  const file = files.get(handle);
  if (!file) throw new Error("the file is closed");
  const bytes = slices.from(file, position).subarray(0, buffer.length);
  buffer.set(bytes);
  return bytes.length;
}

/** To be awaited between calls of the library that go through a file in order. */
export function readAhead(): Promise<void> {
  return slices.readAhead();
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
