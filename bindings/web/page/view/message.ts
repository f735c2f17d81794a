// One message about what the user last did, which stays until it is dismissed or replaced.

import { Cancelled, EngineError } from "../engine.ts";
import { type Child, button, byId, element, fill } from "./dom.ts";
import { type Tone, notice } from "./overview.ts";

export function clearMessage(): void {
  fill(byId("message", HTMLDivElement));
}

export function showMessage(tone: Tone, title: string, detail: Child, ...actions: Child[]): void {
  const words = [element("strong", title), " ", detail];
  fill(
    byId("message", HTMLDivElement),
    notice(tone, words, ...actions, button("Dismiss", clearMessage)),
  );
}

export function describe(error: unknown): string {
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
