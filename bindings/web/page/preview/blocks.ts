// Long content as a column of blocks, each of which is filled only while it is near the screen.

import { element, fill } from "../view/dom.ts";

export const LINES_IN_BLOCK = 48;

/** `lineHeight` is in CSS pixels, and `render` gives the lines from `start` up to `end`. */
export function lazyBlocks(
  lineCount: number,
  lineHeight: number,
  render: (start: number, end: number) => Node[],
): HTMLElement[] {
  const ranges = new WeakMap<Element, readonly [number, number]>();
  const observer = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      const range = ranges.get(target);
      if (!isIntersecting) fill(target);
      else if (range && !target.firstChild) fill(target, ...render(...range));
    }
  });
  const blocks: HTMLElement[] = [];
  for (let start = 0; start < lineCount; start += LINES_IN_BLOCK) {
    const end = Math.min(start + LINES_IN_BLOCK, lineCount);
    const block = element("div.block");
    block.style.height = `${(end - start) * lineHeight}px`;
    ranges.set(block, [start, end]);
    observer.observe(block);
    blocks.push(block);
  }
  return blocks;
}
