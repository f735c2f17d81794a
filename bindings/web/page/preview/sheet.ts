// Puts styled text on the page. All of it is there at once, so that the browser's Find and Select
// all see all of it. Of a long text, the browser lays out only the blocks that are near the screen.

import { GRADES } from "../grades.ts";
import { element } from "../view/dom.ts";

/** The bits of a character's style. `GRADE` masks an index into `GRADES`. */
export const [GRADE, BOLD, UNDERLINED, STARTS_PAGE] = [0b11, 4, 8, 16];
export const LINES_IN_BLOCK = 48;
/** Up to here, laying out all of it takes about a tenth of a second, and makes scrolling exact. */
const SHORT = { characters: 200_000, spans: 2000 };
const CLASSES = [
  [BOLD, "bold"],
  [UNDERLINED, "underlined"],
  [STARTS_PAGE, "starts-page"],
] as const;

export interface StyledText {
  readonly text: string;
  /** One for each UTF-16 unit of the text. */
  readonly styles: Uint8Array;
}

/** The class names for each style. */
const CLASS_NAMES = Array.from({ length: 2 * STARTS_PAGE }, (_, style) =>
  [GRADES[style & GRADE], ...CLASSES.flatMap(([bit, name]) => (style & bit ? [name] : []))].join(
    " ",
  ),
);

function styled({ text, styles }: StyledText, from: number, to: number): HTMLElement {
  const made = element("pre");
  for (let start = from, end = from; start < to; start = end) {
    const style = styles[start] ?? 0;
    while (end < to && (styles[end] ?? 0) === style) end++;
    if (style === 0) made.append(text.slice(start, end));
    else {
      const span = made.appendChild(document.createElement("span"));
      span.className = CLASS_NAMES[style] ?? "";
      span.textContent = text.slice(start, end);
    }
  }
  return made;
}

/** Lines for which `isRigid` holds, such as those of a box, are never wrapped. */
export function sheet(source: StyledText, isRigid?: (line: string) => boolean): HTMLElement {
  const { text } = source;
  const made = element("div.sheet");
  const endOfLine = (start: number) => text.indexOf("\n", start) + 1 || text.length;
  const isRigidAt = (start: number) => isRigid?.(text.slice(start, endOfLine(start))) ?? false;
  let spans = 0;
  for (let at = 0; at < text.length;) {
    const block = made.appendChild(element("div.block"));
    let lines = 0;
    const hasRoom = () => at < text.length && lines < LINES_IN_BLOCK;
    while (hasRoom()) {
      const [start, areRigid] = [at, isRigidAt(at)];
      for (; hasRoom() && isRigidAt(at) === areRigid; lines++) at = endOfLine(at);
      const part = block.appendChild(styled(source, start, at));
      part.classList.toggle("rigid", areRigid);
      spans += part.childElementCount;
    }
    block.style.setProperty("--lines", String(lines));
  }
  made.classList.toggle("long", text.length > SHORT.characters || spans > SHORT.spans);
  return made;
}

/** Selects the text of the sheet within `parent`, and returns whether there is one. */
export function selectSheet(parent: Element): boolean {
  const found = parent.querySelector(".sheet");
  if (found) getSelection()?.selectAllChildren(found);
  return found !== null;
}

/** Left to themselves, browsers add line ends between blocks, or skip those that are not laid out. */
export function copyFromSheet(event: ClipboardEvent): void {
  const selection = getSelection();
  if (selection?.rangeCount !== 1 || selection.isCollapsed) return;
  const range = selection.getRangeAt(0);
  const around = range.commonAncestorContainer;
  if (!(around instanceof Element ? around : around.parentElement)?.closest(".sheet")) return;
  event.clipboardData?.setData("text/plain", range.toString());
  event.preventDefault();
}
