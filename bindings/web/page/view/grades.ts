// How much of a partial member has each grade, and where: in its badge, its map and its key.

import { GRADES, type Stretch, stretches } from "../grades.ts";
import type { Amounts, Grade, Grading } from "../protocol.ts";
import { element } from "./dom.ts";
import { counted, number } from "./words.ts";

const LABELS: Readonly<Record<Grade, string>> = {
  known: "Known",
  likely: "Likely",
  doubtful: "May be wrong",
  lost: "Lost",
};
/** On a phone, each is then three pixels wide. */
const COLUMNS = 120;
/** As many as fit on a line or two. The preview's Ranges has them all. */
const RANGES_IN_KEY = 3;

/** A range by its first and last byte, as the program prints it. */
export function span(start: number, end: number): string {
  return end - start === 1 ? number(start) : `${number(start)}–${number(end - 1)}`;
}

function swatch(grade: Grade): HTMLElement {
  const made = element("span.cell");
  made.dataset["grade"] = grade;
  return made;
}

/** Its pattern in the map, and its name as the previews mark it. */
export function gradeKey(grade: Grade): HTMLElement {
  return element("span.key", swatch(grade), element(`span.${grade}`, LABELS[grade]));
}

function inWords(amounts: Amounts): string {
  const present = GRADES.filter((grade) => amounts[grade] > 0);
  return present.map((it) => `${LABELS[it]}: ${counted(amounts[it], "byte")}`).join(", ");
}

/** A swatch for each grade that there is, as large as its share but never too small to see. */
function shares(amounts: Amounts): HTMLElement[] {
  const total = GRADES.reduce((sum, grade) => sum + amounts[grade], 0);
  return GRADES.filter((grade) => amounts[grade] > 0).map((grade) => {
    const made = swatch(grade);
    made.style.flexGrow = String((100 * amounts[grade]) / total);
    return made;
  });
}

export function gradeMeter(amounts: Amounts): HTMLElement {
  const made = element("span.meter", ...shares(amounts));
  made.role = "img";
  made.title = inWords(amounts);
  return made;
}

function nothing(): Record<Grade, number> {
  return { known: 0, likely: 0, doubtful: 0, lost: 0 };
}

/** The member from left to right, with each column divided by what it holds. */
function columns(partial: Grading): HTMLElement[] {
  const size = partial.ends.at(-1) ?? 0;
  const count = Math.min(size, COLUMNS);
  const edge = (column: number) => Math.floor((size * column) / count);
  const made: HTMLElement[] = [];
  let amounts = nothing();
  for (const { start, end, grade } of stretches(partial)) {
    for (let at = start; at < end && made.length < count;) {
      const [left, right] = [edge(made.length), edge(made.length + 1)];
      const next = Math.min(end, right);
      amounts[grade] += next - at;
      at = next;
      if (at < right) break;
      const column = element("span.column", ...shares(amounts));
      column.title = `Bytes ${span(left, right)}\n${inWords(amounts)}`;
      made.push(column);
      amounts = nothing();
    }
  }
  return made;
}

export function gradeMap(partial: Grading): HTMLElement {
  const [amounts, counts] = [nothing(), nothing()];
  const listed: Stretch[] = [];
  for (const stretch of stretches(partial)) {
    amounts[stretch.grade] += stretch.end - stretch.start;
    if (++counts[stretch.grade] <= RANGES_IN_KEY) listed.push(stretch);
  }
  const keyLine = (grade: Grade) => {
    const spans = listed.filter((it) => it.grade === grade).map((it) => span(it.start, it.end));
    const more = counts[grade] - spans.length;
    const rest = more > 0 ? ` and ${counted(more, "more range")}` : "";
    const where = `${counted(amounts[grade], "byte")}, at ${spans.join(", ")}${rest}`;
    return [element("dt", gradeKey(grade)), element("dd", where)];
  };
  const strip = element("div.strip", ...columns(partial));
  strip.role = "img";
  strip.ariaLabel = `This member. ${inWords(amounts)}`;
  const key = element("dl.grades", ...GRADES.filter((it) => counts[it] > 0).flatMap(keyLine));
  return element("figure.map", strip, key);
}
