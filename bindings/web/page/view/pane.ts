// The pane beside the table: one member, or else the facts and comment of the whole.
// On a narrow screen it covers the page, and is opened and closed.

import type { Member, Place } from "../place.ts";
import { type Form, showContent } from "../preview/content.ts";
import { copyFromSheet, selectSheet } from "../preview/sheet.ts";
import { showText } from "../preview/text.ts";
import type { Preview } from "../protocol.ts";
import { button, byId, element, fill } from "./dom.ts";
import { gradeMap } from "./grades.ts";
import { badge } from "./table.ts";
import { counted, isProblem, number, sentence } from "./words.ts";

/** The same width as in style/narrow.css. */
const NARROW = matchMedia("(max-width: 860px)");

export interface PaneListener {
  save(member: Member): void;
  enter(member: Member): void;
  closed(): void;
  /** It has come to cover the page, or no longer does. */
  coverChanged(): void;
}

function facts(pairs: readonly (readonly [string, string])[]): HTMLElement {
  const given = pairs.filter(([, value]) => value !== "");
  return element(
    "dl.facts",
    ...given.map(([label, value]) => element("div", element("dt", label), element("dd", value))),
  );
}

/** Select all is for the preview, when the focus is in it or on its row. */
function isSelectAll({ key, ctrlKey, metaKey, shiftKey, target }: KeyboardEvent): boolean {
  const isNear = target instanceof Element && target.closest("#pane, #members") !== null;
  return isNear && (ctrlKey || metaKey) && !shiftKey && key.toLowerCase() === "a";
}

/** Whether there may be any bytes to show or save. */
export function hasContent(place: Place, { row, check }: Member): boolean {
  if (row.kind === "folder" || row.kind === "label") return false;
  const verdict = check?.verdict;
  return (
    !place.holdsMembers || !(verdict === "lost" || verdict === "locked" || verdict === "unchecked")
  );
}

export class Pane {
  readonly #pane = byId("pane", HTMLElement);
  readonly #title = byId("pane-title", HTMLHeadingElement);
  readonly #actions = byId("pane-actions", HTMLDivElement);
  readonly #details = byId("pane-details", HTMLDivElement);
  readonly #body = byId("pane-body", HTMLDivElement);
  readonly #listener: PaneListener;
  /** The user's choice outlasts a redraw, as for another code page. */
  readonly #forms = new WeakMap<Member, Form>();

  constructor(listener: PaneListener) {
    this.#listener = listener;
    byId("pane-close", HTMLButtonElement).addEventListener("click", () => {
      this.close();
      listener.closed();
    });
    NARROW.addEventListener("change", () => this.close());
    addEventListener("copy", copyFromSheet);
    addEventListener("keydown", (event) => {
      if (isSelectAll(event) && selectSheet(this.#body)) event.preventDefault();
    });
  }

  get isCovering(): boolean {
    return this.#pane.classList.contains("open");
  }

  get hasFocus(): boolean {
    return this.#pane.contains(document.activeElement) || this.isCovering;
  }

  /** Brings it into sight, if it is not always. */
  open(): void {
    if (!NARROW.matches) return;
    this.#cover(true);
    this.#pane.focus();
  }

  close(): void {
    this.#cover(false);
  }

  focusContent(): void {
    this.open();
    (this.#body.querySelector<HTMLElement>(".content") ?? this.#pane).focus();
  }

  #cover(isCovering: boolean): void {
    this.#pane.classList.toggle("open", isCovering);
    this.#listener.coverChanged();
    for (const behind of document.querySelectorAll<HTMLElement>(".behind-pane")) {
      behind.inert = isCovering;
    }
    // These must stay in sight, and would lie over the preview. In the pane they get their own room.
    const [message, status] = [byId("message", HTMLElement), byId("status", HTMLElement)];
    if (isCovering === this.#pane.contains(message)) return;
    if (isCovering) this.#pane.append(message, status);
    else {
      byId("welcome", HTMLElement).before(message);
      document.body.append(status);
    }
  }

  showAbout({ summary, members }: Place): void {
    this.#title.textContent = summary.name;
    fill(this.#actions);
    fill(this.#details, facts(summary.facts));
    if (summary.comment.trim() === "") {
      const hint = members.length > 0 ? "Choose a row to see what is in it." : "";
      fill(this.#body, element("p.empty", hint));
      return;
    }
    const comment = element("div.content", showText(summary.comment));
    comment.dataset["form"] = "Text";
    comment.tabIndex = 0;
    comment.role = "region";
    comment.ariaLabel = "Comment";
    fill(this.#body, element("div.content-bar", element("span.caption", "Comment")), comment);
  }

  /** Shows what is known of a member before its content has come. */
  showMember(place: Place, member: Member): void {
    const { row, check } = member;
    const isPartial = check?.verdict === "partial";
    this.#title.textContent = row.name;
    const save = () => this.#listener.save(member);
    const canSave = hasContent(place, member) && place.summary.kind !== "files";
    fill(this.#actions, canSave && button(isPartial ? "Save what is left" : "Save", save));
    if (!place.holdsMembers && (check?.verdict === "ok" || isProblem(check))) {
      this.#offerEntry(member, true);
    }
    fill(
      this.#details,
      element("p.finding", badge(member), check?.detail ? sentence(check.detail) : null),
      facts([
        ["Size", counted(row.size, "byte")],
        ["Packed", place.holdsMembers ? number(row.packed) : ""],
        ["Method", row.method],
        ["CRC-32", row.crc],
        ["Date", row.date],
        ["Cipher", row.cipher],
        ["Comment", row.comment],
        ["From", row.origin],
      ]),
    );
    const nothing = row.kind === "folder" ? "It is a folder." : "There is nothing to show.";
    this.showMessage(hasContent(place, member) ? "" : nothing);
  }

  showPreview(member: Member, preview: Preview): void {
    // The directory of a large archive, or all of one behind a large program, is out of sight.
    if (preview.isArchive || !preview.isWhole) this.#offerEntry(member, preview.isArchive);
    if (preview.partial) this.#details.querySelector(".finding")?.after(gradeMap(preview.partial));
    const content = showContent(preview, {
      size: member.row.size,
      room: this.#pane.clientWidth || innerWidth,
      chosen: this.#forms.get(member),
      choose: (form) => this.#forms.set(member, form),
    });
    fill(this.#body, ...content);
  }

  showMessage(message: string): void {
    fill(this.#body, element("p.empty", message));
  }

  #offerEntry(member: Member, isCertain: boolean): void {
    if (this.#actions.querySelector(".enter")) return;
    const enter = () => this.#listener.enter(member);
    const made = button(isCertain ? "Open" : "Open as an archive", enter, isCertain);
    made.classList.add("enter");
    this.#actions.prepend(made);
  }
}
