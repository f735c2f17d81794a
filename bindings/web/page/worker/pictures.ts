// Knows pictures by their first bytes. Only formats made of pixels are here: SVG is a document,
// and is shown as the text that it is.

/* eslint-disable no-control-regex */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^GIF8[79]a/, "image/gif"],
  [/^\xff\xd8\xff/, "image/jpeg"],
  [/^\x89PNG\r\n/, "image/png"],
  [/^BM.{12}[\x0c-\x7c]\0\0\0/s, "image/bmp"],
  [/^\0\0[\x01\x02]\0[\x01-\x20]\0/, "image/x-icon"],
  [/^RIFF.{4}WEBP/s, "image/webp"],
  [/^.{4}ftypavi[fs]/s, "image/avif"],
];

export function pictureType(bytes: Uint8Array): string | null {
  const start = String.fromCharCode(...bytes.subarray(0, 20));
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1] ?? null;
}
