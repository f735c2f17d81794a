// SAUCE is a record of 128 bytes at the end of a piece of ANSI art. It names the artist, and says
// how wide the screen was, in which font, and whether the blink bit means a bright background.

const LENGTH = 128;
const OFFSET = { title: 7, author: 42, group: 62, date: 82, dataType: 94, width: 96 } as const;
const FLAGS_OFFSET = 105;
const FONT_OFFSET = 106;
const COMMENTS_OFFSET = 104;
/** Lines of comment may precede the record, after this word. */
const [COMMENT_MARK, COMMENT_LENGTH] = ["COMNT", 64];
const CHARACTER_DATA = 1;
const ICE_COLOURS = 1;
/** The fonts that name a code page which the library has, as in "IBM VGA 866". */
const FONT_WITH_CODE_PAGE = /^IBM \S+ (437|737|85[0257]|86[0-69])\b/;

export interface SauceRecord {
  /** Where in the file the record starts, with any comments. */
  readonly start: number;
  /** The title, author and group. */
  readonly credit: readonly Uint8Array[];
  readonly columns: number | null;
  readonly hasBrightBackgrounds: boolean;
  readonly encoding: string | null;
}

export function readSauce(bytes: Uint8Array): SauceRecord | null {
  const start = bytes.length - LENGTH;
  if (start < 0) return null;
  const record = bytes.subarray(start);
  const ascii = String.fromCharCode(...record);
  const view = new DataView(record.buffer, record.byteOffset, LENGTH);
  if (!ascii.startsWith("SAUCE") || view.getUint8(OFFSET.dataType) !== CHARACTER_DATA) return null;
  const field = (from: number, to: number) => record.subarray(from, to).filter((it) => it >= 0x20);
  const codePage = FONT_WITH_CODE_PAGE.exec(ascii.slice(FONT_OFFSET))?.[1];
  const comments = start - COMMENT_LENGTH * view.getUint8(COMMENTS_OFFSET) - COMMENT_MARK.length;
  const mark = comments < 0 ? [] : bytes.subarray(comments, comments + COMMENT_MARK.length);
  return {
    start: String.fromCharCode(...mark) === COMMENT_MARK ? comments : start,
    credit: [
      field(OFFSET.title, OFFSET.author),
      field(OFFSET.author, OFFSET.group),
      field(OFFSET.group, OFFSET.date),
    ],
    columns: view.getUint16(OFFSET.width, true) || null,
    hasBrightBackgrounds: (view.getUint8(FLAGS_OFFSET) & ICE_COLOURS) !== 0,
    encoding: codePage ? `cp${codePage}` : null,
  };
}
