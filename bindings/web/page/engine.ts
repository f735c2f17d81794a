// The page's end of the worker.

import type { Calls, Failure, FromWorker, Request, ToWorker } from "./protocol.ts";

/** The library refused, or the worker broke down. */
export class EngineError extends Error {
  readonly reason: Failure["cause"];

  constructor({ cause, message }: Failure) {
    super(message);
    this.reason = cause;
  }
}

/** The work was stopped on purpose. */
export class Cancelled extends Error {}

/** The user has moved on to something else, so there is nobody to tell. */
export class Abandoned extends Cancelled {}

/**
 * How long work that nobody waits for may go on. Most ends by itself within this time, and ending
 * it by force loses all that the worker has open.
 */
const GRACE_MS = 150;

interface Pending {
  readonly request: Request;
  /** Whether it goes on when the user moves to another place, as saving does. */
  readonly outlastsMoves: boolean;
  isAbandoned: boolean;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: Error) => void;
  readonly onProgress: ((bytes: number) => void) | undefined;
}

interface TrustedTypes {
  createPolicy(
    name: string,
    rules: { createScriptURL(url: string): string },
  ): { createScriptURL(url: string): string };
}

/** The content security policy allows one maker of script addresses, and this uses it up. */
function scriptAddress(source: string): string {
  const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  const policy = trustedTypes?.createPolicy("worker", { createScriptURL: () => url });
  return policy?.createScriptURL(url) ?? url;
}

export class Engine {
  readonly #script: string;
  readonly #wasm: ArrayBuffer;
  #worker: Worker;
  /** The worker answers in the order of asking. */
  #pending: Pending[] = [];
  #graceTimer: number | undefined;

  constructor(workerSource: string, wasm: ArrayBuffer) {
    this.#script = scriptAddress(workerSource);
    this.#wasm = wasm;
    this.#worker = this.#start();
  }

  call<Name extends keyof Calls>(
    name: Name,
    parameters: Parameters<Calls[Name]>,
    onProgress?: (bytes: number) => void,
    { outlastsMoves = false } = {},
  ): Promise<ReturnType<Calls[Name]>> {
    return new Promise((resolve, reject) => {
      const request = { name, parameters } as Request;
      const settlers = { resolve: resolve as Pending["resolve"], reject, onProgress };
      this.#pending.push({ request, outlastsMoves, isAbandoned: false, ...settlers });
      this.#send({ type: "request", request });
    });
  }

  /** Frees what an opening holds. */
  close(id: number): void {
    this.#send({ type: "close", id });
  }

  /**
   * Fails every request with `Cancelled`. A busy worker reads no messages, and a page opened from
   * disk can share no memory with it, so it is replaced.
   */
  cancel(): void {
    if (this.#pending.length > 0) this.#restart(new Cancelled());
  }

  /** Fails with `Abandoned` every request that does not outlast moves, and ends its work. */
  abandon(): void {
    for (const pending of this.#pending.filter(({ outlastsMoves }) => !outlastsMoves)) {
      pending.isAbandoned = true;
      pending.reject(new Abandoned());
    }
    this.#limitAbandonedWork();
  }

  #limitAbandonedWork(): void {
    if (this.#pending[0]?.isAbandoned) {
      this.#graceTimer ??= setTimeout(() => this.#replaceWorker(), GRACE_MS);
    }
  }

  #endGrace(): void {
    clearTimeout(this.#graceTimer);
    this.#graceTimer = undefined;
  }

  #send(message: ToWorker): void {
    this.#worker.postMessage(message);
  }

  #start(): Worker {
    const worker = new Worker(this.#script);
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.#receive(data);
    worker.onerror = (event) => {
      const message = event.message || "the worker did not start";
      if (this.#pending.length > 0) this.#restart(new EngineError({ cause: "crash", message }));
    };
    worker.postMessage({ type: "start", wasm: this.#wasm } satisfies ToWorker);
    return worker;
  }

  #restart(error: Error): void {
    for (const pending of this.#pending.splice(0)) pending.reject(error);
    this.#replaceWorker();
  }

  /** The new one gets the requests that are still wanted. */
  #replaceWorker(): void {
    this.#endGrace();
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = this.#start();
    this.#pending = this.#pending.filter(({ isAbandoned }) => !isAbandoned);
    for (const { request } of this.#pending) this.#send({ type: "request", request });
  }

  /** Takes the request that the worker has just ended. */
  #finished(): Pending | undefined {
    const pending = this.#pending.shift();
    this.#endGrace();
    this.#limitAbandonedWork();
    return pending;
  }

  #receive(message: FromWorker): void {
    if (message.type === "progress") this.#pending[0]?.onProgress?.(message.bytes);
    else if (message.type === "result") this.#finished()?.resolve(message.value);
    // After a trap, the module's memory is in no known state.
    else if (message.failure.cause === "crash") this.#restart(new EngineError(message.failure));
    else this.#finished()?.reject(new EngineError(message.failure));
  }
}
