// The worker: answers the page's requests, one at a time, by calling the library.

import { Opened, bytesDone, initSync } from "../../generated/oldzip_web.js";
import type {
  Calls,
  Check,
  Failure,
  FromWorker,
  Opening,
  Repacked,
  Request,
  Summary,
  ToWorker,
} from "../protocol.ts";
import * as host from "./host.ts";
import { preview } from "./preview.ts";

/** Checking pauses this often, so that a preview need not wait for the whole archive. */
const CHECK_SLICE_MS = 60;

interface Kept {
  readonly opened: Opened;
  readonly handles: readonly number[];
  encoding: string | null;
}

const kept = new Map<number, Kept>();

function openAnew(opening: Opening): Kept {
  const handles: number[] = [];
  const describe = (file: File) => {
    const handle = host.register(file);
    handles.push(handle);
    return { handle, name: file.name, length: file.size };
  };
  const described = {
    ...opening,
    files: opening.files.map(describe),
    copies: opening.copies.map(describe),
    mapfile: opening.mapfile && describe(opening.mapfile),
  };
  try {
    return { opened: new Opened(JSON.stringify(described)), handles, encoding: opening.encoding };
  } catch (error) {
    handles.forEach(host.release);
    throw error;
  }
}

function open(opening: Opening): Opened {
  const found = kept.get(opening.id) ?? openAnew(opening);
  kept.set(opening.id, found);
  if (found.encoding !== opening.encoding) {
    found.opened.setEncoding(opening.encoding);
    found.encoding = opening.encoding;
  }
  return found.opened;
}

function close(id: number): void {
  const found = kept.get(id);
  kept.delete(id);
  found?.handles.forEach(host.release);
  found?.opened.free();
}

type Answers = {
  [Name in keyof Calls]: (
    ...parameters: Parameters<Calls[Name]>
  ) => ReturnType<Calls[Name]> | Promise<ReturnType<Calls[Name]>>;
};

const calls: Answers = {
  summary: (opening) => JSON.parse(open(opening).summary()) as Summary,
  rows: (opening, start, end) => open(opening).rows(start, end),
  async check(opening, indexes) {
    const opened = open(opening);
    const deadline = performance.now() + CHECK_SLICE_MS;
    const checks: Check[] = [];
    for (const index of indexes) {
      await host.readAhead();
      checks.push(JSON.parse(opened.check(index)) as Check);
      if (performance.now() > deadline) break;
    }
    return checks;
  },
  preview: (opening, index) => preview(open(opening), index, opening.encoding),
  content(opening, index) {
    open(opening).copy(index);
    return host.takeOutput();
  },
  siblings: (opening, index) => [...open(opening).siblings(index)],
  fileOf: (opening, index) => open(opening).fileOf(index),
  repack(opening) {
    const outcome = JSON.parse(open(opening).repack()) as Omit<Repacked, "zip">;
    return { ...outcome, zip: host.takeOutput() };
  },
};

function send(message: FromWorker): void {
  postMessage(message);
}

/** Rust throws its errors as JSON. Anything else is a trap, such as memory running out. */
function failureOf(error: unknown): Failure {
  return typeof error === "string"
    ? (JSON.parse(error) as Failure)
    : { cause: "crash", message: error instanceof Error ? error.message : "unknown error" };
}

async function answer({ name, parameters }: Request): Promise<void> {
  try {
    const before = bytesDone();
    host.begin((bytes) => {
      send({ type: "progress", bytes: bytes - before });
    });
    const call = calls[name] as (...values: typeof parameters) => unknown;
    send({ type: "result", value: await call(...parameters) });
  } catch (error) {
    send({ type: "failure", failure: failureOf(error) });
  }
}

async function receive(message: ToWorker): Promise<void> {
  if (message.type === "start") initSync({ module: message.wasm });
  else if (message.type === "close") close(message.id);
  else await answer(message.request);
}

/** Messages can arrive while a request waits for its file, and must still take turns. */
let lastTurn = Promise.resolve();

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  lastTurn = lastTurn.then(() => receive(data)).catch(reportError);
});
