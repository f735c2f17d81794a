// The worker: answers the page's requests, one at a time, by calling the library.

import { Opened, bytesDone, fits, initSync, isMapfile } from "../../generated/oldzip_web.js";
import type {
  Calls,
  Check,
  Failure,
  Fit,
  FromWorker,
  Grading,
  Input,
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

/** The files that Rust has been given to read, for as long as it needs them. */
class Lent {
  readonly #handles: number[] = [];

  /** The shape of `HostFile` in src/browser.rs. */
  file(file: File): object {
    const handle = host.register(file);
    this.#handles.push(handle);
    return { handle, name: file.name, length: file.size };
  }

  /** The shape of `HostInput`. */
  input({ file, partial, mapfile }: Input): object {
    return { file: this.file(file), partial, mapfile: mapfile && this.file(mapfile) };
  }

  release(): void {
    this.#handles.forEach(host.release);
  }
}

function lending<Result>(use: (lent: Lent) => Result): Result {
  const lent = new Lent();
  try {
    return use(lent);
  } finally {
    lent.release();
  }
}

interface Kept {
  readonly opened: Opened;
  readonly lent: Lent;
  encoding: string | null;
}

const kept = new Map<number, Kept>();

function openAnew(opening: Opening): Kept {
  const lent = new Lent();
  const described = {
    ...opening,
    files: opening.files.map((input) => lent.input(input)),
    copies: opening.copies.map((input) => lent.input(input)),
  };
  try {
    return { opened: new Opened(JSON.stringify(described)), lent, encoding: opening.encoding };
  } catch (error) {
    lent.release();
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
  found?.lent.release();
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
  inner(opening, index) {
    const opened = open(opening);
    opened.copyAsItLies(index);
    const partial = JSON.parse(opened.partial(index)) as Grading | null;
    return { content: host.takeOutput(), partial };
  },
  siblings: (opening, index) => [...open(opening).siblings(index)],
  filesOf: (opening, index) => [...open(opening).filesOf(index)],
  areMapfiles: (files) =>
    lending((lent) => files.map((file) => isMapfile(JSON.stringify(lent.file(file))))),
  fits: (files, mapfiles) =>
    lending((lent) => {
      const described = (all: readonly File[]) => JSON.stringify(all.map((it) => lent.file(it)));
      return JSON.parse(fits(described(files), described(mapfiles))) as Fit[];
    }),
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
