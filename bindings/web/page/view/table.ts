// The table of members. Only the rows in sight exist as elements.

import type { Member, Place } from "../place.ts";
import { byId, element, fill } from "./dom.ts";
import { gradeMeter } from "./grades.ts";
import { type Column, UNSORTED, arrange } from "./order.ts";
import { counted, number, verdictLabel } from "./words.ts";

/** Browsers cannot lay out much more. A longer list scrolls faster than its rows would. */
const TALLEST = 8_000_000;

export interface TableListener {
  /** `isDeliberate` is false for a row that the arrow keys pass over. */
  select(member: Member, isDeliberate: boolean): void;
  activate(member: Member): void;
}

export function badge({ check }: Member): HTMLElement {
  const amounts = check?.amounts ?? null;
  const made = element("span.badge", verdictLabel(check), amounts && gradeMeter(amounts));
  made.dataset["verdict"] = check?.verdict ?? "waiting";
  return made;
}

export class Table {
  readonly #grid = byId("members", HTMLDivElement);
  readonly #scroller = byId("scroller", HTMLDivElement);
  readonly #extent = byId("extent", HTMLDivElement);
  readonly #body = byId("rows", HTMLDivElement);
  readonly #filter = byId("filter", HTMLInputElement);
  readonly #onlyProblems = byId("only-problems", HTMLInputElement);
  readonly #headers = [...this.#grid.querySelectorAll<HTMLElement>("[role=columnheader]")];
  readonly #listener: TableListener;
  #place: Place | null = null;
  #shown: readonly Member[] = [];
  /** The selected member's position in `#shown`, or -1. */
  #cursor = -1;
  #arrangements = 0;
  /** Rows are kept while in sight, since a click needs its element to outlive the press. */
  #drawn = new Map<Member, { readonly look: readonly unknown[]; readonly line: HTMLElement }>();

  constructor(listener: TableListener) {
    this.#listener = listener;
    this.#scroller.addEventListener("scroll", () => this.draw());
    // A click gives the focus to what scrolls, but the keys are the grid's.
    this.#scroller.addEventListener("focus", () => this.focus());
    new ResizeObserver(() => this.draw()).observe(this.#scroller);
    this.#grid.addEventListener("keydown", (event) => {
      if (event.target === this.#grid) this.#onKey(event);
    });
    // A button that was pressed keeps the focus, and one that was redrawn leaves it nowhere.
    addEventListener("keydown", (event) => {
      if (event.defaultPrevented || !this.#takesFromElsewhere(event)) return;
      this.focus();
      this.#onKey(event);
    });
    for (const input of [this.#filter, this.#onlyProblems]) {
      input.addEventListener("input", () => this.#onFilter());
    }
    this.#filter.addEventListener("keydown", (event) => {
      if (!["ArrowDown", "ArrowUp", "Enter"].includes(event.key)) return;
      event.preventDefault();
      this.focus();
      this.#moveTo(Math.max(this.#cursor, 0), false);
    });
    for (const header of this.#headers) {
      header.addEventListener("click", () => this.#sortBy(header.dataset["column"] as Column));
    }
  }

  async show(place: Place): Promise<void> {
    [this.#place, this.#shown, this.#cursor] = [place, [], -1];
    this.#filter.value = place.filter;
    this.#onlyProblems.checked = place.onlyProblems;
    this.#grid.classList.toggle("of-files", !place.holdsMembers);
    this.#scroller.scrollTop = 0;
    this.draw();
    await this.rearrange();
    this.#reveal();
  }

  focus(): void {
    this.#grid.focus({ preventScroll: true });
  }

  focusFilter(): void {
    this.#filter.focus();
    this.#filter.select();
  }

  /** Selects a member, even one that the filter hides. */
  async select(member: Member): Promise<void> {
    if (!this.#shown.includes(member) && this.#place) {
      Object.assign(this.#place, { filter: "", onlyProblems: false });
      await this.show(this.#place);
    }
    this.#moveTo(this.#shown.indexOf(member), true);
  }

  /** Filters and sorts again, as after a change of names or verdicts. */
  async rearrange(): Promise<void> {
    const place = this.#place;
    if (!place) return;
    const arrangement = ++this.#arrangements;
    this.#grid.ariaBusy = "true";
    const shown = await arrange(place.members, place);
    if (arrangement !== this.#arrangements) return;
    this.#shown = shown;
    this.#cursor = place.selected ? shown.indexOf(place.selected) : -1;
    this.#grid.ariaBusy = "false";
    this.#grid.ariaRowCount = String(shown.length + 1);
    const { column, isDescending } = place.sorting;
    for (const header of this.#headers) {
      const direction = isDescending ? "descending" : "ascending";
      header.ariaSort = header.dataset["column"] === column ? direction : null;
    }
    const total = place.members.length;
    byId("shown", HTMLOutputElement).value =
      shown.length === total ? "" : `${number(shown.length)} of ${number(total)}`;
    const empty = byId("no-rows", HTMLParagraphElement);
    empty.hidden = shown.length > 0;
    empty.textContent = total
      ? `None of ${counted(total, "name")} match.`
      : "There is nothing in it.";
    this.draw();
  }

  draw(): void {
    const { rowHeight, height, scale } = this.#measure();
    const whole = this.#shown.length * rowHeight;
    this.#extent.style.height = `${Math.min(whole, TALLEST)}px`;
    const top = this.#scroller.scrollTop * scale;
    const first = Math.floor(top / rowHeight);
    const inSight = this.#shown.slice(first, Math.ceil((top + height) / rowHeight) + 1);
    this.#body.style.top = `${this.#scroller.scrollTop - (top - first * rowHeight)}px`;

    const before = this.#drawn;
    this.#drawn = new Map();
    const lines = inSight.map((member, offset) => {
      const look = [member.row, member.check];
      const old = before.get(member);
      const line = old?.line ?? this.#line(member);
      if (!old?.look.every((it, at) => it === look[at])) fill(line, ...cells(member));
      line.ariaRowIndex = String(first + offset + 2);
      line.ariaSelected = String(first + offset === this.#cursor);
      this.#drawn.set(member, { look, line });
      return line;
    });
    const present = this.#body.children;
    if (lines.length !== present.length || lines.some((line, at) => line !== present[at])) {
      fill(this.#body, ...lines);
    }
    const active = lines[this.#cursor - first];
    if (active) this.#grid.setAttribute("aria-activedescendant", active.id);
    else this.#grid.removeAttribute("aria-activedescendant");
  }

  /** `scale` is how far the rows move for each pixel scrolled. */
  #measure(): { rowHeight: number; height: number; scale: number } {
    const rowHeight = parseFloat(getComputedStyle(this.#grid).getPropertyValue("--row-height"));
    const [height, whole] = [this.#scroller.clientHeight, this.#shown.length * rowHeight];
    return {
      rowHeight,
      height,
      scale: whole > TALLEST ? (whole - height) / (TALLEST - height) : 1,
    };
  }

  #line(member: Member): HTMLElement {
    const line = element("div.row");
    line.role = "row";
    line.id = `member-${member.index}`;
    line.addEventListener("click", () => this.#moveTo(this.#shown.indexOf(member), true));
    line.addEventListener("dblclick", () => this.#listener.activate(member));
    return line;
  }

  #onFilter(): void {
    if (!this.#place) return;
    this.#place.filter = this.#filter.value;
    this.#place.onlyProblems = this.#onlyProblems.checked;
    this.#scroller.scrollTop = 0;
    void this.rearrange();
  }

  /** Ascending, descending, and then the archive's own order again. */
  #sortBy(column: Column): void {
    if (!this.#place) return;
    const { sorting } = this.#place;
    const isAgain = sorting.column === column;
    this.#place.sorting =
      isAgain && sorting.isDescending ? UNSORTED : { column, isDescending: isAgain };
    this.#scroller.scrollTop = 0;
    void this.rearrange();
  }

  /** Whether it is a key that moves through the rows, and the focused element has no use for it. */
  #takesFromElsewhere({ key, target, altKey, ctrlKey, metaKey, shiftKey }: KeyboardEvent): boolean {
    if (altKey || ctrlKey || metaKey || shiftKey || !(target instanceof Element)) return false;
    const isAtHand = this.#grid.offsetParent !== null && !this.#grid.closest("[inert]");
    const isIdle = target.matches("body, button, [type=checkbox]");
    return isAtHand && isIdle && /^(Arrow(Up|Down)|Page(Up|Down)|Home|End)$/.test(key);
  }

  #onKey(event: KeyboardEvent): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const { rowHeight, height } = this.#measure();
    const page = Math.max(1, Math.floor(height / rowHeight) - 1);
    const targets: Record<string, number> = {
      ArrowDown: this.#cursor + 1,
      ArrowUp: this.#cursor - 1,
      PageDown: this.#cursor + page,
      PageUp: this.#cursor - page,
      Home: 0,
      End: Infinity,
    };
    const [target, member] = [targets[event.key], this.#shown[this.#cursor]];
    if (target !== undefined) this.#moveTo(target, false);
    else if (event.key === " ") this.#moveTo(this.#cursor, true);
    else if (event.key === "Enter" && member) this.#listener.activate(member);
    else return;
    event.preventDefault();
  }

  #moveTo(position: number, isDeliberate: boolean): void {
    const cursor = Math.max(0, Math.min(position, this.#shown.length - 1));
    const member = this.#shown[cursor];
    if (!member || !this.#place) return;
    this.#cursor = cursor;
    this.#place.selected = member;
    this.#reveal();
    this.#listener.select(member, isDeliberate);
  }

  #reveal(): void {
    const { rowHeight, height, scale } = this.#measure();
    if (this.#cursor >= 0) {
      const latest = (this.#cursor * rowHeight) / scale;
      const earliest = ((this.#cursor + 1) * rowHeight - height) / scale;
      const { scrollTop } = this.#scroller;
      this.#scroller.scrollTop = Math.min(Math.max(scrollTop, Math.ceil(earliest)), latest);
    }
    this.draw();
  }
}

function cells(member: Member): HTMLElement[] {
  const { name, kind, method, size, date, cipher } = member.row;
  const cut = name.lastIndexOf("/", name.length - 2) + 1;
  const path = element(
    "span.name",
    cut > 0 && element("span.folder", name.slice(0, cut)),
    element("span.base", name.slice(cut)),
    member.row.isDeleted && element("span.tag", "deleted"),
    cipher !== "" && element("span.tag", cipher),
    (kind === "link" || kind === "label") && element("span.tag", kind),
  );
  path.title = name;
  const verdict = element("span.verdict", badge(member));
  verdict.title = member.check?.detail ?? "";
  const made = [
    path,
    element("span.method", method),
    element("span.size", kind === "folder" ? "folder" : number(size)),
    element("span.date", date.slice(0, "1990-03-15 12:30".length)),
    verdict,
  ];
  for (const cell of made) cell.role = "gridcell";
  return made;
}
