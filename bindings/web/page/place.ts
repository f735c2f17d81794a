// A place is one thing that the table shows: dropped files, an image, an archive or a recovery.

import type { Engine } from "./engine.ts";
import type { Check, Input, Opening, Row, Summary, Verdict } from "./protocol.ts";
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

/** How a place was reached from the one above it. */
export type Entrance =
  | { readonly by: "drop" }
  | { readonly by: "row"; readonly member: Member }
  /** A search of the image above, for lost archives. */
  | { readonly by: "search" };

/** All that makes a place. Its code page, passwords and copies are no other place's. */
export interface Wanted extends Omit<Opening, "id"> {
  readonly entrance: Entrance;
  /** Whether the user has typed a password for it, as opposed to one that happened to fit. */
  readonly hasOwnPassword: boolean;
}

/** The files as they are, with nothing chosen for them. */
export function plainReading(files: readonly Input[], entrance: Entrance): Wanted {
  const choices = { encoding: null, passwords: [], hasOwnPassword: false, copies: [] };
  return { files, entrance, chosen: null, areDisks: false, mode: "read", ...choices };
}

export function plainInput(file: File): Input {
  return { file, partial: null, mapfile: null };
}

let lastId = 0;

function withNewId(wanted: Wanted): Opening {
  const { files, chosen, areDisks, mode, encoding, passwords, copies } = wanted;
  return { id: ++lastId, files, chosen, areDisks, mode, encoding, passwords, copies };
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
  /** What the user has asked for. `opening` follows it. */
  wanted: Wanted;
  opening: Opening;
  summary: Summary;
  readonly members: readonly Member[];
  /** How the user left the table. */
  filter = "";
  onlyProblems = false;
  sorting: Sorting = UNSORTED;
  selected: Member | null = null;
  /** Damage starts a recovery only once, and not after Save all. */
  mayRecoverUnasked = true;

  private constructor(
    engine: Engine,
    wanted: Wanted,
    opening: Opening,
    summary: Summary,
    rows: Row[],
  ) {
    this.#engine = engine;
    this.wanted = wanted;
    this.opening = opening;
    this.summary = summary;
    this.members = rows.map((row, index) => ({ index, row, check: row.check }));
  }

  static async open(engine: Engine, wanted: Wanted, onProgress: OnProgress): Promise<Place> {
    const opening = withNewId(wanted);
    const total = opening.files.reduce((sum, { file }) => sum + file.size, 0);
    try {
      // Repair follows the scan, and takes as long as the damage makes it.
      const summary = await engine.call("summary", [opening], (bytes) =>
        onProgress(bytes > 0 && bytes < total ? bytes / total : null),
      );
      const rows = await readRows(engine, opening, summary.count);
      return new Place(engine, wanted, opening, summary, rows);
    } catch (error) {
      engine.close(opening.id);
      throw error;
    }
  }

  close(): void {
    this.#engine.close(this.opening.id);
  }

  /** Whether its rows are the members of archives, as opposed to files that may be archives. */
  get holdsMembers(): boolean {
    return this.summary.kind === "archive" || this.summary.kind === "recovery";
  }

  /** Whether it is damaged, and recovery has not yet had its turn. */
  get needsRecovery(): boolean {
    const { kind, problems } = this.summary;
    if (!this.mayRecoverUnasked) return false;
    if (kind === "image") return problems.length > 0 && this.members.length === 0;
    const isDamaged = ({ check }: Member) => check?.verdict === "damaged";
    return kind === "archive" && (problems.length > 0 || this.members.some(isDamaged));
  }

  /** Reads the names and comments again, in the code page that is wanted. The verdicts stay. */
  async rename(): Promise<void> {
    const opening = { ...this.opening, encoding: this.wanted.encoding };
    const summary = await this.#engine.call("summary", [opening]);
    const rows = await readRows(this.#engine, opening, summary.count);
    [this.opening, this.summary] = [{ ...this.opening, encoding: opening.encoding }, summary];
    for (const member of this.members) {
      member.row = rows[member.index] ?? member.row;
      // An image lists its files by name, so a row may now be another file's.
      if (summary.kind === "image" || member.check?.localName) member.check = member.row.check;
    }
    // The bytes of a password depend on the code page too.
    if (opening.passwords.length > 0 && summary.kind !== "recovery") this.#forgetLocked();
  }

  /** For a change that keeps the rows. A recovery has to be done again instead. */
  change(changes: Partial<Pick<Wanted, "files" | "passwords" | "hasOwnPassword">>): void {
    this.close();
    this.wanted = { ...this.wanted, ...changes };
    this.opening = withNewId({ ...this.wanted, encoding: this.opening.encoding });
    if (changes.passwords) this.#forgetLocked();
  }

  /** Takes on passwords that were typed elsewhere, but only if they open one of its members. */
  async tryPasswords(passwords: readonly string[]): Promise<void> {
    if (passwords.length === 0 || this.summary.kind !== "archive") return;
    // An empty member would check out under a password that passes its header by chance.
    const encrypted = this.members.filter(({ row }) => row.cipher !== "" && row.size > 0);
    const [smallest] = encrypted.sort((a, b) => a.row.packed - b.row.packed);
    if (!smallest) return;
    const trial = withNewId({ ...this.wanted, passwords });
    try {
      const [check] = await this.#engine.call("check", [trial, [smallest.index]]);
      if (check?.verdict === "ok") this.change({ passwords });
    } finally {
      this.#engine.close(trial.id);
    }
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
