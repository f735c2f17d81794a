// Ties the browser's Back to the steps that the page has taken.
//
// Each step has an entry in the browser's history, whose state is its depth. The address never
// changes, which a page opened from disk would not be allowed.

function currentDepth(): number {
  const state: unknown = history.state;
  return typeof state === "number" ? state : 0;
}

export class Steps {
  #depth = 0;
  /** Whether the browser has yet to carry out a move that the page has asked for. */
  #isMoving = false;

  /** `onBack` is told the depth that the user has gone back to. */
  constructor(onBack: (depth: number) => void) {
    addEventListener("popstate", () => {
      const isUsers = !this.#isMoving;
      this.#isMoving = false;
      if (isUsers && currentDepth() < this.#depth) onBack(currentDepth());
      this.#follow();
    });
    this.#follow();
  }

  /** Of several calls in one go, only the last counts. */
  setDepth(depth: number): void {
    this.#depth = depth;
    queueMicrotask(() => this.#follow());
  }

  /** After Forward or a reload, the entry is of a step whose files are gone, so this leaves it. */
  #follow(): void {
    if (this.#isMoving) return;
    if (currentDepth() > this.#depth) {
      this.#isMoving = true;
      history.go(this.#depth - currentDepth());
    }
    for (let depth = currentDepth() + 1; depth <= this.#depth; depth++) {
      history.pushState(depth, "");
    }
  }
}
