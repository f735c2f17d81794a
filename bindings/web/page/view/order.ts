// Which members the table shows, and in what order. Long lists are done between frames.

import type { Member } from "../place.ts";
import { matcher } from "./pattern.ts";
import { VERDICTS, isProblem } from "./words.ts";

export type Column = "name" | "method" | "size" | "date" | "verdict";

export interface Sorting {
  /** Null for the archive's own order. */
  readonly column: Column | null;
  readonly isDescending: boolean;
}

export const UNSORTED: Sorting = { column: null, isDescending: false };

/** The members dealt with between two looks at the clock. */
const STEP = 2048;
const BUSY_MS = 12;
const RANKS: readonly string[] = Object.keys(VERDICTS);

const KEYS: Readonly<Record<Column, (member: Member) => string | number>> = {
  // Padding its numbers puts DISK2 before DISK10.
  name: ({ row }) => row.name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0")),
  method: ({ row }) => row.method,
  size: ({ row }) => row.size,
  date: ({ row }) => row.date,
  verdict: ({ check }) => (check ? RANKS.indexOf(check.verdict) : RANKS.length),
};

interface Keyed {
  readonly member: Member;
  readonly key: string | number;
}

/** Gives a function that lets the browser run, if it has had to wait for long enough. */
function pacer(): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since < BUSY_MS) return;
    await new Promise((resolve) => setTimeout(resolve));
    since = performance.now();
  };
}

export async function arrange(
  members: readonly Member[],
  view: { readonly filter: string; readonly onlyProblems: boolean; readonly sorting: Sorting },
): Promise<Member[]> {
  const { onlyProblems, sorting } = view;
  const [pause, matches] = [pacer(), matcher(view.filter)];
  const keyOf = sorting.column ? KEYS[sorting.column] : () => 0;
  const sign = sorting.isDescending ? -1 : 1;
  const compare = (a: Keyed, b: Keyed) => (a.key < b.key ? -sign : a.key > b.key ? sign : 0);

  // A merge sort: short runs are sorted at once, and then merged in pairs.
  let runs: Keyed[][] = [];
  for (let start = 0; start < members.length; start += STEP) {
    const shown = members
      .slice(start, start + STEP)
      .filter(({ row, check }) => matches(row.name) && (!onlyProblems || isProblem(check)));
    runs.push(shown.map((member) => ({ member, key: keyOf(member) })).sort(compare));
    await pause();
  }
  while (sorting.column && runs.length > 1) {
    const merged: Keyed[][] = [];
    for (let at = 0; at < runs.length; at += 2) {
      // The built-in sort finds the two runs, and only merges them.
      merged.push((runs[at] ?? []).concat(runs[at + 1] ?? []).sort(compare));
      await pause();
    }
    runs = merged;
  }
  return ([] as Keyed[]).concat(...runs).map(({ member }) => member);
}
