// Shows a preview in one of the forms that suit it, with a switch between them.

import { LONGEST_PREVIEW, type Preview } from "../protocol.ts";
import { button, element, fill } from "../view/dom.ts";
import { counted, size } from "../view/words.ts";
import { hexLength, showHex } from "./hex.ts";
import { showPicture } from "./picture.ts";
import { showRanges } from "./ranges.ts";
import { showText } from "./text.ts";

export type Form = "Picture" | "Text" | "Hex" | "Ranges";

export interface Showing {
  /** The size of all of the content. */
  readonly size: number;
  /** The width in CSS pixels. */
  readonly room: number;
  /** The form that the user chose for this member before. */
  readonly chosen: Form | undefined;
  choose(form: Form): void;
}

function formsOf({ picture, partial }: Preview): Form[] {
  return [picture ? "Picture" : "Text", "Hex", ...(partial ? ["Ranges" as const] : [])];
}

/** What a form leaves out, in a sentence. */
function omission(form: Form, preview: Preview, whole: number): string | null {
  const isCut = form === "Hex" ? hexLength(preview) < whole : form === "Text" && !preview.isWhole;
  if (isCut) {
    const first = `Only the first ${size(LONGEST_PREVIEW)} of ${size(whole)} are shown.`;
    return `${first} Save it to see the rest.`;
  }
  return form === "Text" && preview.staleBytes > 0
    ? `Only Hex shows the ${counted(preview.staleBytes, "byte")} after the text's end mark, Ctrl-Z.`
    : null;
}

/** The switch for a document's long lines. */
function wrapButton(body: HTMLElement): HTMLElement {
  const made = button("Wrap", () => {
    made.ariaPressed = String(!body.classList.toggle("unwrapped"));
  });
  made.ariaPressed = "true";
  return element("div.switch", made);
}

export function showContent(preview: Preview, showing: Showing): Node[] {
  const { bytes, picture, partial, sauce } = preview;
  if (bytes.length === 0) return [element("p.empty", "It is empty.")];
  const body = element("div.content");
  body.tabIndex = 0;
  body.role = "region";
  body.ariaLabel = "Content";
  const [caption, note, wrap] = [element("span.caption"), element("p.omission"), wrapButton(body)];

  const draw = (form: Form) => {
    if (form === "Ranges" && partial) return showRanges(partial);
    if (form === "Picture") return showPicture(preview, (text) => (caption.textContent = text));
    if (form === "Text") return showText(preview.text, preview.textGrading, sauce);
    return showHex(preview, showing.room);
  };
  const forms = formsOf(preview);
  const buttons = forms.map((form) =>
    button(form, () => {
      showing.choose(form);
      show(form);
    }),
  );
  const show = (form: Form) => {
    buttons.forEach((it, at) => (it.ariaPressed = String(forms[at] === form)));
    body.dataset["form"] = form;
    const facts = form === "Ranges" ? [] : [sauce?.credit, preview.encoding];
    caption.textContent = facts.filter(Boolean).join(" · ");
    fill(note, omission(form, preview, showing.size));
    const drawn = draw(form);
    wrap.hidden = !drawn.classList.contains("document");
    fill(body, drawn);
    body.scrollTo(0, 0);
  };
  const suited = picture ? "Picture" : preview.isText ? "Text" : "Hex";
  show(forms.find((form) => form === showing.chosen) ?? suited);

  const choice = element("div.switch", ...buttons);
  choice.role = "group";
  choice.ariaLabel = "Show as";
  return [element("div.content-bar", choice, caption, wrap), note, body];
}
