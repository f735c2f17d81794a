// Reads the start of a member, and works out how it can be shown.

import { type Opened, decode, isArchive } from "../../generated/oldzip_web.js";
import { type Grading, LONGEST_PREVIEW, type Preview } from "../protocol.ts";
import { pictureType } from "./pictures.ts";
import { readSauce } from "./sauce.ts";
import { bestBytes, endOfText, gradedText, isUtf8, readsAsText } from "./text.ts";

/** A picture is shown whole or not at all. */
const LARGEST_PICTURE = 64 << 20;

export function preview(opened: Opened, index: number, chosen: string | null): Preview {
  // One byte more than is shown tells whether there is more.
  const head = (limit: number) => {
    const bytes = opened.head(index, limit + 1) as Uint8Array<ArrayBuffer>;
    return { bytes: bytes.subarray(0, limit), isWhole: bytes.length <= limit };
  };
  const start = head(LONGEST_PREVIEW);
  const type = pictureType(start.bytes);
  const { bytes, isWhole } = type && !start.isWhole ? head(LARGEST_PICTURE) : start;
  const partial = JSON.parse(opened.partial(index)) as Grading | null;

  const sauce = start.isWhole ? readSauce(start.bytes) : null;
  const isComplete = start.isWhole && !partial;
  // A partial member is shown to its end, so that no loss is out of sight.
  const { end, stale } = isComplete
    ? endOfText(start.bytes.subarray(0, sauce?.start))
    : { end: start.bytes.length, stale: 0 };
  const shown = start.bytes.subarray(0, end);
  const best = partial && bestBytes(start.bytes, partial);
  const wanted = chosen ?? sauce?.encoding ?? null;
  const encoding = wanted ?? (isUtf8(best ?? shown, isComplete) ? "utf-8" : "cp437");
  return {
    bytes,
    isWhole,
    isText: sauce !== null || readsAsText(best ?? start.bytes, wanted),
    isArchive: isArchive(start.bytes),
    picture: isWhole ? type : null,
    ...gradedText(shown, partial, encoding),
    staleBytes: stale,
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
