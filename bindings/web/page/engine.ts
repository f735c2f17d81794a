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

interface Pending {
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

  constructor(workerSource: string, wasm: ArrayBuffer) {
    this.#script = scriptAddress(workerSource);
    this.#wasm = wasm;
    this.#worker = this.#start();
  }

  call<Name extends keyof Calls>(
    name: Name,
    parameters: Parameters<Calls[Name]>,
    onProgress?: (bytes: number) => void,
  ): Promise<ReturnType<Calls[Name]>> {
    return new Promise((resolve, reject) => {
      this.#pending.push({ resolve: resolve as Pending["resolve"], reject, onProgress });
      this.#send({ type: "request", request: { name, parameters } as Request });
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
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = this.#start();
    for (const pending of this.#pending.splice(0)) pending.reject(error);
  }

  #receive(message: FromWorker): void {
    if (message.type === "progress") this.#pending[0]?.onProgress?.(message.bytes);
    else if (message.type === "result") this.#pending.shift()?.resolve(message.value);
    // After a trap, the module's memory is in no known state.
    else if (message.failure.cause === "crash") this.#restart(new EngineError(message.failure));
    else this.#pending.shift()?.reject(new EngineError(message.failure));
  }
}
