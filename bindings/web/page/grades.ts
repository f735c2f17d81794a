// The grades of a partial member's bytes, for both the page and its worker.

import type { Grade, Grading } from "./protocol.ts";

/** From the best to the worst. */
export const GRADES: readonly Grade[] = ["known", "likely", "doubtful", "lost"];

export interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly grade: Grade;
}

export function* stretches({ ends, grades }: Grading, first = 0): Generator<Stretch> {
  for (let at = first; at < ends.length; at++) {
    yield { start: ends[at - 1] ?? 0, end: ends[at] ?? 0, grade: grades[at] ?? "lost" };
  }
}

/** For each of the first `length` positions, the index of its grade in `GRADES`. */
export function gradeOfEach(grading: Grading | null, length: number): Uint8Array {
  const each = new Uint8Array(length);
  for (const { start, end, grade } of grading ? stretches(grading) : []) {
    if (start >= length) break;
    each.fill(GRADES.indexOf(grade), start, end);
  }
  return each;
}
