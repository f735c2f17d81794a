// Shows a picture by the browser's own decoders.

import { stretches } from "../grades.ts";
import type { Grading, Preview } from "../protocol.ts";
import { element, fill } from "../view/dom.ts";
import { number } from "../view/words.ts";

/** Icons and the like are enlarged. */
const SMALL_PICTURE = 128;

/** Which pixels come from which bytes cannot be told, so the warning is for the whole picture. */
function warning(partial: Grading): HTMLElement {
  const [first] = stretches(partial);
  const known = first?.grade === "known" ? first.end : 0;
  const words =
    known > 0
      ? `Only the first ${number(known)} bytes are all known. What is drawn from the rest may be wrong.`
      : "Its first bytes are not known, so all of the picture may be wrong.";
  return element("p.cut", words);
}

export function showPicture(
  { bytes, picture: type, partial }: Preview,
  onSize: (text: string) => void,
): HTMLElement {
  const picture = element("img");
  const frame = element("div.picture", partial && warning(partial), picture);
  frame.classList.toggle("of-partial", partial !== null);
  picture.alt = "The member as a picture";
  picture.src = URL.createObjectURL(new Blob([bytes], { type: type ?? "" }));
  picture.onload = () => {
    URL.revokeObjectURL(picture.src);
    const { naturalWidth: width, naturalHeight: height } = picture;
    if (Math.max(width, height) <= SMALL_PICTURE) picture.width = 3 * width;
    onSize(`${width} × ${height} pixels`);
  };
  picture.onerror = () => {
    URL.revokeObjectURL(picture.src);
    fill(frame, element("p.empty", "This browser cannot show the picture."));
  };
  return frame;
}
