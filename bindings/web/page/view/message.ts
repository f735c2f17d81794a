// One message about what the user last did. It goes when anything changes that it may rest on.

import { Abandoned, Cancelled, EngineError } from "../engine.ts";
import { type Child, button, byId, element, fill } from "./dom.ts";
import { type Tone, notice, shortList } from "./notice.ts";

export function clearMessage(): void {
  fill(byId("message", HTMLDivElement));
}

/** Puts back the message that `action` clears. */
export function keepingMessage(action: () => void): void {
  const box = byId("message", HTMLDivElement);
  const shown = [...box.children];
  action();
  fill(box, ...shown);
}

export function showMessage(tone: Tone, title: string, detail: Child, ...actions: Child[]): void {
  const words = [element("strong", title), " ", detail];
  fill(
    byId("message", HTMLDivElement),
    notice(tone, words, ...actions, button("Dismiss", clearMessage)),
  );
}

/** Shows the sentences, if there are any. */
export function showRemarks(remarks: readonly string[]): void {
  const [first, ...others] = remarks;
  if (first) showMessage("warning", first, others.length > 0 && shortList(others));
}

export function describe(error: unknown): string {
  if (error instanceof Abandoned) return "";
  if (error instanceof Cancelled) return "Stopped.";
  const message = error instanceof Error ? error.message : String(error);
  return error instanceof EngineError && error.reason === "crash"
    ? `The work broke off, perhaps for lack of memory (${message}).`
    : message;
}

/** Says why `what` failed, unless the user stopped it. */
export function showError(what: string, error: unknown, ...actions: Child[]): void {
  if (!(error instanceof Cancelled)) showMessage("error", what, describe(error), ...actions);
}
