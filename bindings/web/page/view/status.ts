// The bar that shows work in progress, and the button that stops it.

import type { OnProgress } from "../place.ts";
import { byId } from "./dom.ts";

/** Work that is over sooner than this is not shown, so that the bar does not flicker. */
const PATIENCE_MS = 150;
const TICK_MS = 100;

interface Job {
  readonly label: string;
  readonly started: number;
  share: number | null;
}

export class Status {
  readonly #bar = byId("status", HTMLDivElement);
  readonly #label = byId("status-label", HTMLSpanElement);
  readonly #clock = byId("status-clock", HTMLSpanElement);
  readonly #progress = byId("progress", HTMLProgressElement);
  readonly #jobs = new Set<Job>();
  #timer = 0;

  constructor(onCancel: () => void) {
    byId("cancel", HTMLButtonElement).addEventListener("click", onCancel);
  }

  get isBusy(): boolean {
    return this.#jobs.size > 0;
  }

  /** Also records the time under the label's first word, for profilers and the benchmark. */
  async during<Result>(
    label: string,
    work: (onProgress: OnProgress) => Promise<Result>,
  ): Promise<Result> {
    const job: Job = { label, started: performance.now(), share: null };
    this.#jobs.add(job);
    this.#draw();
    try {
      return await work((share) => (job.share = share));
    } finally {
      this.#jobs.delete(job);
      performance.measure(label.replace(/ .*/s, ""), { start: job.started });
      this.#draw();
    }
  }

  #draw(): void {
    clearTimeout(this.#timer);
    document.body.classList.toggle("busy", this.isBusy);
    // The worker takes its requests in order, so the oldest is the one that it is at.
    const [job] = this.#jobs;
    if (!job) {
      this.#bar.hidden = true;
      return;
    }
    this.#timer = setTimeout(() => this.#draw(), TICK_MS);
    const elapsed = performance.now() - job.started;
    if (elapsed >= PATIENCE_MS) this.#bar.hidden = false;
    if (this.#label.textContent !== job.label) this.#label.textContent = job.label;
    if (job.share === null) {
      this.#progress.removeAttribute("value");
      this.#clock.textContent = `${Math.floor(elapsed / 1000)} s`;
    } else {
      this.#progress.value = Math.min(job.share, 1);
      this.#clock.textContent = `${Math.floor(100 * this.#progress.value)}%`;
    }
  }
}
