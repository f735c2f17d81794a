// A box that tells of one thing, with the buttons that act on it.

import { type Child, element } from "./dom.ts";
import { number } from "./words.ts";

const MOST_LINES_SHOWN = 4;

export type Tone = "good" | "note" | "warning" | "error";

export function notice(tone: Tone, words: Child[], ...actions: Child[]): HTMLElement {
  const made = element(
    "div.notice",
    element("div.words", ...words),
    element("div.actions", ...actions),
  );
  made.dataset["tone"] = tone;
  return made;
}

export function shortList(lines: readonly string[]): HTMLElement {
  const more = lines.length - MOST_LINES_SHOWN;
  return element(
    "ul",
    ...lines.slice(0, MOST_LINES_SHOWN).map((line) => element("li", line)),
    more > 0 && element("li", `And ${number(more)} more.`),
  );
}
