// Shows a preview as a picture, as text or as hex, with a switch between those that suit it.

import type { Preview } from "../protocol.ts";
import { button, element, fill } from "../view/dom.ts";
import { counted, size } from "../view/words.ts";
import { showHex } from "./hex.ts";
import { showText } from "./text.ts";

type Form = "Picture" | "Text" | "Hex";

/** A longer run of lost bytes is put into words. */
const LONGEST_MARKED_GAP = 80;
/** Icons and the like are enlarged. */
const SMALL_PICTURE = 128;

function markGaps(text: string): string {
  return text.replace(/\0+/g, ({ length }) =>
    length <= LONGEST_MARKED_GAP
      ? "\ufffd".repeat(length)
      : `\n[${counted(length, "byte")} lost]\n`,
  );
}

function showPicture(bytes: Preview["bytes"], type: string, onSize: (text: string) => void): Node {
  const picture = element("img");
  const frame = element("div.picture", picture);
  picture.alt = "The member as a picture";
  picture.src = URL.createObjectURL(new Blob([bytes], { type }));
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

/** `room` is the width in CSS pixels. */
export function showContent(preview: Preview, room: number): Node[] {
  const { bytes, picture, partial, sauce } = preview;
  if (bytes.length === 0) return [element("p.empty", "It is empty.")];
  const body = element("div.content");
  body.tabIndex = 0;
  body.role = "region";
  body.ariaLabel = "Content";
  const caption = element("span.caption");
  const extent = preview.isWhole ? null : `first ${size(bytes.length)}`;

  const forms: Form[] = picture ? ["Picture", "Hex"] : ["Text", "Hex"];
  const buttons = forms.map((form) => button(form, () => show(form)));
  const show = (form: Form) => {
    buttons.forEach((it, at) => (it.ariaPressed = String(forms[at] === form)));
    body.dataset["form"] = form;
    caption.textContent = [sauce?.credit, preview.encoding, extent].filter(Boolean).join(" · ");
    if (form === "Hex") fill(body, showHex(preview, room));
    else if (picture)
      fill(
        body,
        showPicture(bytes, picture, (text) => (caption.textContent = text)),
      );
    else fill(body, showText(partial ? markGaps(preview.text) : preview.text, sauce));
    body.scrollTop = 0;
  };
  show(picture ? "Picture" : preview.isText ? "Text" : "Hex");

  const choice = element("div.switch", ...buttons);
  choice.role = "group";
  choice.ariaLabel = "Show as";
  return [element("div.content-bar", choice, caption), body];
}
