// Draws a file as a run of cells, each coloured by the worst that it holds.

import type { Cell, Region } from "../protocol.ts";
import { element } from "./dom.ts";
import { number } from "./words.ts";

export type Legend = Readonly<Partial<Record<Region, string>>>;

export const FILE_LEGEND: Legend = {
  intact: "Intact",
  repaired: "Repaired",
  partial: "Partial",
  lost: "Lost",
  unverified: "Not checked",
  other: "Directory or other data",
};

export interface MapMembers {
  nameOf(index: number): string;
  select(index: number): void;
}

function swatch(region: string): HTMLElement {
  const made = element("span.cell");
  made.dataset["region"] = region;
  return made;
}

/** Neighbours that are alike become one. */
function runs(cells: readonly Cell[]): (Cell & { count: number })[] {
  const merged: (Cell & { count: number })[] = [];
  for (const cell of cells) {
    const last = merged.at(-1);
    if (last?.region === cell.region && last.member === cell.member) {
      merged[merged.length - 1] = { ...last, end: cell.end, count: last.count + 1 };
    } else {
      merged.push({ ...cell, count: 1 });
    }
  }
  return merged;
}

export function drawMap(
  title: string,
  cells: readonly Cell[],
  legend: Legend,
  members?: MapMembers,
): HTMLElement {
  const strip = element(
    "div.strip",
    ...runs(cells).map(({ start, end, region, member, count }) => {
      const cell = swatch(region);
      cell.style.flexGrow = String(count);
      cell.title = `Bytes ${number(start)} to ${number(end - 1)}: ${legend[region] ?? region}`;
      cell.classList.toggle("wide", count > 2);
      if (members && member !== null) {
        cell.title = `${members.nameOf(member)}\n${cell.title}`;
        cell.classList.add("of-member");
        cell.addEventListener("click", () => members.select(member));
      }
      return cell;
    }),
  );
  const present = Object.entries(legend)
    .map(([region, label]) => ({
      region,
      label,
      count: cells.filter((it) => it.region === region).length,
    }))
    .filter(({ count }) => count > 0);
  const shares = present.map(
    ({ label, count }) => `${label} ${Math.ceil((100 * count) / cells.length)}%`,
  );
  strip.role = "img";
  strip.ariaLabel = `${title}: about ${shares.join(", ")}`;
  return element(
    "figure.map",
    strip,
    element(
      "figcaption",
      element("span.title", title),
      ...present.map(({ region, label }) => element("span.key", swatch(region), label)),
    ),
  );
}
