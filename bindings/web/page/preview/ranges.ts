// Lists every range of a partial member, a page at a time: a text can have one for every few bytes.

import { stretches } from "../grades.ts";
import type { Grading } from "../protocol.ts";
import { element, fill } from "../view/dom.ts";
import { gradeKey, span } from "../view/grades.ts";
import { number } from "../view/words.ts";

const RANGES_ON_PAGE = 500;

function rows(partial: Grading, first: number): HTMLElement[] {
  const made: HTMLElement[] = [];
  for (const { start, end, grade } of stretches(partial, first)) {
    const cells = [gradeKey(grade), number(start), number(end - 1), number(end - start)];
    const row = element("tr", ...cells.map((cell) => element("td", cell)));
    if (made.push(row) === RANGES_ON_PAGE) break;
  }
  return made;
}

export function showRanges(partial: Grading): HTMLElement {
  const { ends } = partial;
  const body = element("tbody", ...rows(partial, 0));
  const pages = element("select");
  for (let first = 0; first < ends.length; first += RANGES_ON_PAGE) {
    const end = ends[Math.min(first + RANGES_ON_PAGE, ends.length) - 1] ?? 0;
    pages.add(new Option(span(ends[first - 1] ?? 0, end), String(first)));
  }
  pages.addEventListener("change", () => fill(body, ...rows(partial, Number(pages.value))));
  const labels = ["Grade", "First byte", "Last byte", "Bytes"];
  const head = element("thead", element("tr", ...labels.map((label) => element("th", label))));
  return element(
    "div.ranges",
    pages.length > 1 && element("label", "Ranges of bytes ", pages),
    element("table", head, body),
  );
}
