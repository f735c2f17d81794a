// What the page and its worker say to each other. The shapes that come from Rust are those of
// src/listing.rs and src/report.rs.
//
// The page owns all state, and each request says in full what it is about. So the worker can be
// ended at any moment, which is the only way to stop it, and a new one carries on. A busy worker
// reads no messages, and a page that is opened from disk can share no memory with it.

/** A file, and what is known of its bytes. That goes wherever the file goes. */
export interface Input {
  readonly file: File;
  /** Its grades, if it is a partial member or lies on bad sectors of an image. */
  readonly partial: Grading | null;
  readonly mapfile: File | null;
}

/** Everything that decides what is opened, and how. */
export interface Opening {
  /** The worker keeps what it has opened under this number. */
  readonly id: number;
  readonly files: readonly Input[];
  /** The file to open, with any other parts of its set. Without it, all files are looked at. */
  readonly chosen: number | null;
  /** Whether the files are the disks of one archive, in order. */
  readonly areDisks: boolean;
  readonly mode: "read" | "salvage" | "repair";
  readonly encoding: string | null;
  readonly passwords: readonly string[];
  readonly copies: readonly Input[];
}

export interface Summary {
  readonly kind: "files" | "image" | "archive" | "recovery";
  readonly name: string;
  readonly size: number;
  readonly count: number;
  readonly facts: readonly (readonly [label: string, value: string])[];
  readonly comment: string;
  /** Damage to the whole, as opposed to one member. */
  readonly problems: readonly string[];
  readonly lacksDisks: boolean;
  readonly report: Report | null;
}

export type Verdict =
  | "ok"
  | "repaired"
  | "partial"
  | "lost"
  | "damaged"
  | "locked"
  /** An encrypted member failed, so the password is wrong or the data is damaged. */
  | "doubtful"
  | "unchecked"
  /** A file that is no archive, and so has no CRC. */
  | "plain";

export interface Check {
  readonly verdict: Verdict;
  readonly detail: string;
  /** The name in its local header, if that is another than the row has. */
  readonly localName: string | null;
  /** For a partial member, the percentage of it that is known. */
  readonly knownPercent: number | null;
  /** For a partial member, how many of its bytes have each grade. */
  readonly amounts: Amounts | null;
}

export interface Row {
  readonly name: string;
  readonly kind: "file" | "folder" | "link" | "label";
  readonly method: string;
  readonly size: number;
  readonly packed: number;
  readonly date: string;
  readonly crc: string;
  readonly cipher: string;
  readonly comment: string;
  /** The path of its archive, if recovery found that on a disk image. */
  readonly origin: string;
  /** Whether recovery found it in a deleted file, or in the free space of a disk. */
  readonly isDeleted: boolean;
  /** Recovery has checked its members by the time that it lists them. */
  readonly check: Check | null;
}

export type Region = "other" | "intact" | "unverified" | "repaired" | "partial" | "lost";

/** One of the equal stretches that a map divides a file into. */
export interface Cell {
  readonly start: number;
  readonly end: number;
  /** The worst that it holds. */
  readonly region: Region;
  readonly member: number | null;
}

export interface Report {
  /** Whether every member is sound, and it is known that there were no others. */
  readonly isComplete: boolean;
  readonly headline: string;
  readonly story: readonly string[];
  readonly map: readonly Cell[];
}

/** How many bytes of a member are shown as text or hex. */
export const LONGEST_PREVIEW = 512 << 10;

/** The start of a member, made ready to show. */
export interface Preview {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly isWhole: boolean;
  readonly isText: boolean;
  readonly isArchive: boolean;
  /** The media type, if it is a picture made of pixels. */
  readonly picture: string | null;
  /** It has a mark in the place of each stretch that is lost. */
  readonly text: string;
  /** The grades of the text's UTF-16 units. */
  readonly textGrading: Grading;
  /** How many bytes follow the text's Ctrl-Z, padding aside. */
  readonly staleBytes: number;
  readonly encoding: string;
  /** The character that each byte value stands for by itself. */
  readonly characters: readonly string[];
  readonly sauce: Sauce | null;
  /** The grades of all of the member's bytes, if it is partial. */
  readonly partial: Grading | null;
}

/** How far a byte can be relied on. src/partial.rs defines each. */
export type Grade = "known" | "likely" | "doubtful" | "lost";
export type Amounts = Readonly<Record<Grade, number>>;

/** Stretches that follow each other from 0 on: where each ends, and its grade. */
export interface Grading {
  readonly ends: readonly number[];
  readonly grades: readonly Grade[];
}

/** What the record at the end of a piece of ANSI art says about it. */
export interface Sauce {
  readonly credit: string;
  readonly columns: number | null;
  readonly hasBrightBackgrounds: boolean;
}

export interface Repacked {
  readonly zip: Blob;
  readonly written: number;
  readonly failures: readonly string[];
  /** What else the user should know of the new archive. */
  readonly notes: readonly string[];
}

/** Which of some files a mapfile describes. */
export interface Fit {
  readonly owner: number | null;
  /** Why it has no owner, or how its positions were put right. It may be empty. */
  readonly remark: string;
}

/** Each request's arguments and result. */
export interface Calls {
  summary: (opening: Opening) => Summary;
  /** A `Row[]` as JSON, which crosses between threads faster than objects do. */
  rows: (opening: Opening, start: number, end: number) => string;
  /** Checks as many of the members as fit into a moment, and at least one. */
  check: (opening: Opening, indexes: readonly number[]) => Check[];
  preview: (opening: Opening, index: number) => Preview;
  content: (opening: Opening, index: number) => Blob;
  /** A row's content, to be opened in its turn. */
  inner: (opening: Opening, index: number) => { content: Blob; partial: Grading | null };
  /** The members that may be further parts of a set with this one. */
  siblings: (opening: Opening, index: number) => number[];
  /** Which of the opening's files a row stands for: its own, and then the other parts of its set. */
  filesOf: (opening: Opening, index: number) => number[];
  areMapfiles: (files: readonly File[]) => boolean[];
  /** One for each of the mapfiles. */
  fits: (files: readonly File[], mapfiles: readonly File[]) => Fit[];
  repack: (opening: Opening) => Repacked;
}

export type Request = {
  [Name in keyof Calls]: { readonly name: Name; readonly parameters: Parameters<Calls[Name]> };
}[keyof Calls];

export type ToWorker =
  | { readonly type: "start"; readonly wasm: ArrayBuffer }
  | { readonly type: "close"; readonly id: number }
  | { readonly type: "request"; readonly request: Request };

export interface Failure {
  readonly cause: "notArchive" | "foreign" | "damage" | "mapfile" | "other" | "crash";
  readonly message: string;
}

/** Each is about the oldest request that has had no result or failure yet. */
export type FromWorker =
  | { readonly type: "progress"; readonly bytes: number }
  | { readonly type: "result"; readonly value: unknown }
  | { readonly type: "failure"; readonly failure: Failure };
