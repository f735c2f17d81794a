// A place is one thing that the table shows: dropped files, an image, an archive or a recovery.

import type { Engine } from "./engine.ts";
import type { Check, Opening, Row, Summary, Verdict } from "./protocol.ts";
import { type Sorting, UNSORTED } from "./view/order.ts";

/** The rows of one message, few enough to be parsed between two frames. */
const ROWS_AT_ONCE = 4000;
const CHECKS_AT_ONCE = 4000;

export interface Member {
  /** Its place in the library's list. */
  readonly index: number;
  row: Row;
  check: Check | null;
}

/** Takes the share of the work that is done, or null if that cannot be told. */
export type OnProgress = (share: number | null) => void;

let lastId = 0;

export function withNewId(opening: Omit<Opening, "id">): Opening {
  return { ...opening, id: ++lastId };
}

async function readRows(engine: Engine, opening: Opening, count: number): Promise<Row[]> {
  const rows: Row[] = [];
  for (let start = 0; start < count; start += ROWS_AT_ONCE) {
    const json = await engine.call("rows", [opening, start, start + ROWS_AT_ONCE]);
    rows.push(...(JSON.parse(json) as Row[]));
  }
  return rows;
}

export class Place {
  readonly #engine: Engine;
  opening: Opening;
  summary: Summary;
  readonly members: readonly Member[];
  /** How the user left the table. */
  filter = "";
  onlyProblems = false;
  sorting: Sorting = UNSORTED;
  selected: Member | null = null;
  /** Whether recovery was started without being asked for, which happens only once. */
  hasTriedRecovery = false;

  private constructor(engine: Engine, opening: Opening, summary: Summary, rows: Row[]) {
    this.#engine = engine;
    this.opening = opening;
    this.summary = summary;
    this.members = rows.map((row, index) => ({ index, row, check: row.check }));
  }

  static async open(engine: Engine, opening: Opening, onProgress: OnProgress): Promise<Place> {
    const total = opening.files.reduce((sum, file) => sum + file.size, 0);
    // Repair follows the scan, and takes as long as the damage makes it.
    const summary = await engine.call("summary", [opening], (bytes) =>
      onProgress(bytes > 0 && bytes < total ? bytes / total : null),
    );
    return new Place(engine, opening, summary, await readRows(engine, opening, summary.count));
  }

  close(): void {
    this.#engine.close(this.opening.id);
  }

  /** Whether its rows are the members of archives, as opposed to files that may be archives. */
  get holdsMembers(): boolean {
    return this.summary.kind === "archive" || this.summary.kind === "recovery";
  }

  /** Reads the names and comments again in another code page. The verdicts stay. */
  async setEncoding(encoding: string | null): Promise<void> {
    const opening = { ...this.opening, encoding };
    const summary = await this.#engine.call("summary", [opening]);
    const rows = await readRows(this.#engine, opening, summary.count);
    [this.opening, this.summary] = [opening, summary];
    for (const member of this.members) member.row = rows[member.index] ?? member.row;
    // The bytes of a password depend on the code page too.
    if (opening.passwords.length > 0 && summary.kind !== "recovery") this.#forgetLocked();
  }

  /** For any place but a recovery, which has to be done again. */
  setPasswords(passwords: readonly string[]): void {
    this.close();
    this.opening = withNewId({ ...this.opening, passwords });
    this.#forgetLocked();
  }

  #forgetLocked(): void {
    for (const member of this.members) {
      const verdict = member.check?.verdict;
      if (verdict === "locked" || verdict === "doubtful") member.check = null;
    }
  }

  /** How many members have each verdict. Those still to be checked count under null. */
  tally(): Map<Verdict | null, number> {
    const counts = new Map<Verdict | null, number>();
    for (const { check } of this.members) {
      const verdict = check?.verdict ?? null;
      counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
    }
    return counts;
  }

  /** Checks the members that have no verdict, in batches, for as long as `goOn` says after each. */
  async check(onProgress: OnProgress, goOn: (checks: Check[]) => boolean): Promise<void> {
    const waiting = this.members.filter((member) => !member.check);
    // Each member counts for one byte more, so that empty ones move the bar too.
    const weigh = (members: Member[]) => members.reduce((sum, it) => sum + it.row.packed + 1, 0);
    const total = weigh(waiting);
    let done = 0;
    for (let next = 0; next < waiting.length;) {
      const batch = waiting.slice(next, next + CHECKS_AT_ONCE);
      const indexes = batch.map((member) => member.index);
      const checks = await this.#engine.call("check", [this.opening, indexes], (bytes) =>
        onProgress((done + bytes) / total),
      );
      const checked = batch.slice(0, checks.length);
      checked.forEach((member, at) => (member.check = checks[at] ?? null));
      next += checked.length;
      done += weigh(checked);
      onProgress(done / total);
      if (!goOn(checks)) return;
    }
  }
}
