// Makes the tests' inputs: content, archives by the program, and archives that it would refuse to write.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { crc32 } from "node:zlib";

export const FIXTURES = resolve(import.meta.dirname, "../../../../fixtures");
export const SAMPLE = join(FIXTURES, "sample.zip");
export const OLDZIP = process.env["OLDZIP"] ?? "oldzip";

export type Contents = Readonly<Record<string, Buffer | string>>;

/** A line of the program's `--format jsonl`. */
export interface Reported {
  readonly name: string;
  readonly kind: string;
  readonly method: string;
  readonly size: number;
  readonly crc32: string | null;
  readonly modified: string;
  readonly status: string;
  readonly folder?: string;
  readonly known?: readonly (readonly [number, number])[];
}

/** The program's report, whatever its exit code. */
export function report(...words: string[]): Reported[] {
  const { stdout, error } = spawnSync(OLDZIP, [...words, "--format", "jsonl"], {
    encoding: "utf8",
  });
  if (error) throw error;
  return stdout.split("\n").flatMap((line) => (line ? [JSON.parse(line) as Reported] : []));
}

export function run(folder: string, program: string, ...words: string[]): Buffer {
  return execFileSync(program, words, { cwd: folder, stdio: "pipe", maxBuffer: 1 << 30 });
}

export function crcOf(bytes: Buffer): string {
  return crc32(bytes).toString(16).padStart(8, "0");
}

function generator(seed: number): () => number {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 16;
}

/** Bytes that do not compress. */
export function noise(seed: number, length: number): Buffer {
  return Buffer.from(new Uint8Array(length).map(generator(seed)).buffer);
}

/** Lines of made-up words, some of them common, which compress about as well as prose. */
export function prose(seed: number, length: number): Buffer {
  const next = generator(seed);
  const letter = () => "eeettaaooiinnsshrdlucmfwypvbgk".charAt(next() % 30);
  const word = () => Array.from({ length: 2 + (next() % 7) }, letter).join("");
  const words = Array.from({ length: 1500 }, word);
  const text = Buffer.alloc(length);
  for (let at = 0, count = 1; at < length; count++) {
    const chosen = words[Math.floor(words.length * (next() / 0x10000) ** 3)] ?? "";
    at += text.write(chosen + (count % 11 ? " " : "\r\n"), at);
  }
  return text;
}

/** Writes the files into `folder`, and returns their paths. */
export function put(folder: string, contents: Contents): string[] {
  return Object.entries(contents).map(([name, content]) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  });
}

/** An archive by the program, made in `folder`. */
export function create(folder: string, contents: Contents, ...options: string[]): Buffer {
  put(folder, contents);
  run(folder, OLDZIP, "create", "-o", ...options, "made.zip", ...Object.keys(contents));
  return readFileSync(join(folder, "made.zip"));
}

function fields(...values: (readonly [size: 2 | 4, value: number])[]): Buffer {
  return Buffer.concat(
    values.map(([size, value]) => {
      const field = Buffer.alloc(size);
      field.writeUIntLE(value, 0, size);
      return field;
    }),
  );
}

/** A DOS archive of stored members with any names at all. Strings are taken as Latin-1 bytes. */
export function stored(
  members: Iterable<readonly [string, Buffer | string]>,
  comment = "",
): Buffer {
  const bytes = (it: Buffer | string) => (typeof it === "string" ? Buffer.from(it, "latin1") : it);
  const [locals, centrals]: [Buffer[], Buffer[]] = [[], []];
  let offset = 0;
  for (const [text, data] of members) {
    const [name, content] = [bytes(text), bytes(data)];
    // APPNOTE 4.3.7 and 4.3.12 share these, from the version needed to the extra field's length.
    const shared = Buffer.concat([
      fields([2, 10], [2, 0], [2, 0], [2, 0x63c0], [2, 0x146f], [4, crc32(content)]),
      fields([4, content.length], [4, content.length], [2, name.length], [2, 0]),
    ]);
    const local = Buffer.concat([bytes("PK\x03\x04"), shared, name, content]);
    const rest = fields([2, 0], [2, 0], [2, 0], [4, 0x20], [4, offset]);
    locals.push(local);
    centrals.push(Buffer.concat([bytes("PK\x01\x02\x0a\x00"), shared, rest, name]));
    offset += local.length;
  }
  const directory = Buffer.concat(centrals);
  // The count wraps at 16 bits, as it does with writers that know no Zip64.
  const count = centrals.length & 0xffff;
  const end = fields([4, 0], [2, count], [2, count], [4, directory.length], [4, offset]);
  const tail = [bytes("PK\x05\x06"), end, fields([2, comment.length]), bytes(comment)];
  return Buffer.concat([Buffer.concat(locals), directory, ...tail]);
}

/** An archive of `count` small members, whose names are not in order. */
export function manyMembers(count: number): Buffer {
  return stored(
    Array.from({ length: count }, (_, index) => {
      const number = (index * 7919) % count;
      return [`DIR${number % 100}/FILE${number}.TXT`, `This is file ${number}.\r\n`] as const;
    }),
  );
}

/** A copy with the bytes from `start` to `end` zeroed, as an imager leaves a bad sector. */
export function withHole(bytes: Buffer, start: number, end: number): Buffer {
  return Buffer.from(bytes).fill(0, start, end);
}
