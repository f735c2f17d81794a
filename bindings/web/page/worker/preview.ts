// Reads the start of a member, and works out how it can be shown.

import { type Opened, decode, isArchive, textEncoding } from "../../generated/oldzip_web.js";
import type { Partial, Preview } from "../protocol.ts";
import { pictureType } from "./pictures.ts";
import { readSauce } from "./sauce.ts";

const LONGEST_PREVIEW = 512 << 10;
/** A picture is shown whole or not at all. */
const LARGEST_PICTURE = 64 << 20;
const CTRL_Z = 0x1a;
/** An escape sequence that sets a colour or moves the cursor. */
// eslint-disable-next-line no-control-regex
const ANSI_SEQUENCE = /\x1b\[[\d;]*[mHCJ]/g;

/** Art may use any byte as a character, so the library's cautious test can take it for binary. */
function isAnsiArt(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, 2048);
  const sequences = String.fromCharCode(...start).match(ANSI_SEQUENCE)?.length ?? 0;
  return sequences > start.filter((byte) => byte === 0).length;
}

export function preview(opened: Opened, index: number, chosen: string | null): Preview {
  // One byte more than is shown tells whether there is more.
  const head = (limit: number) => {
    const bytes = opened.head(index, limit + 1) as Uint8Array<ArrayBuffer>;
    return { bytes: bytes.subarray(0, limit), isWhole: bytes.length <= limit };
  };
  const start = head(LONGEST_PREVIEW);
  const type = pictureType(start.bytes);
  const { bytes, isWhole } = type && !start.isWhole ? head(LARGEST_PICTURE) : start;
  const partial = JSON.parse(opened.partial(index)) as Partial | null;

  const sauce = start.isWhole ? readSauce(start.bytes) : null;
  const end = start.bytes.indexOf(CTRL_Z);
  // A partial member has zeros for its unknown bytes, and they would make any text look binary.
  const sample = partial ? start.bytes.filter((byte) => byte !== 0) : start.bytes;
  const wanted = chosen ?? sauce?.encoding ?? null;
  const detected = textEncoding(start.isWhole ? sample : wholeLines(sample), wanted);
  const isText = detected !== undefined || sauce !== null || isAnsiArt(sample);
  // The library calls plain ASCII UTF-8, but its control characters are still those of a PC.
  const isAscii = sample.every((byte) => byte < 0x80);
  const encoding = wanted ?? (isAscii ? undefined : detected) ?? "cp437";
  const textEnd = isText && end >= 0 ? end : sauce?.start;
  return {
    bytes,
    isWhole,
    isText,
    isArchive: isArchive(start.bytes),
    picture: isWhole ? type : null,
    text: decode(start.bytes.subarray(0, textEnd), encoding),
    encoding,
    characters: Array.from({ length: 256 }, (_, byte) => decode(Uint8Array.of(byte), encoding)),
    sauce: sauce && {
      credit: sauce.credit
        .map((field) => decode(field, "cp437").trim())
        .filter(Boolean)
        .join(" · "),
      columns: sauce.columns,
      hasBrightBackgrounds: sauce.hasBrightBackgrounds,
    },
    partial,
  };
}

/** A preview may end within a character, which would rule out UTF-8. */
function wholeLines(bytes: Uint8Array): Uint8Array {
  const end = bytes.lastIndexOf(0x0a);
  return end < 0 ? bytes : bytes.subarray(0, end + 1);
}
