// The mapfiles and copies that a place is read with, each with a button that takes it away.

import type { Place } from "../place.ts";
import type { Input } from "../protocol.ts";
import { button, byId, element, fill } from "./dom.ts";
import { counted } from "./words.ts";

/** More copies than this, as when a whole collection was dropped, are shown as one. */
const MOST_COPIES_NAMED = 4;

export interface AidsListener {
  removeMapfile(owner: Input): void;
  keepCopies(copies: readonly Input[]): void;
}

function aid(text: string, remove: () => void): HTMLElement {
  const control = button("Remove", remove);
  control.classList.add("link");
  control.ariaLabel = `Remove ${text}`;
  return element("li", `Read with ${text} `, control);
}

/** A map also counts for all that lies within its file. */
function mapfiles(trail: readonly Place[], listener: AidsListener): HTMLElement[] {
  const opened = trail.filter(({ summary }) => summary.kind !== "files");
  return [...new Set(opened.flatMap(({ opening }) => opening.files))].flatMap((owner) => {
    const remove = () => listener.removeMapfile(owner);
    return owner.mapfile ? aid(`${owner.mapfile.name}, the map of ${owner.file.name}`, remove) : [];
  });
}

/** Only a repair looks at copies. */
function copies({ opening }: Place, listener: AidsListener): HTMLElement[] {
  const all = opening.mode === "repair" ? opening.copies : [];
  if (all.length > MOST_COPIES_NAMED) {
    return [aid(`${counted(all.length, "other file")} as copies`, () => listener.keepCopies([]))];
  }
  return all.map((copy) => {
    const map = copy.mapfile ? ` and its map ${copy.mapfile.name}` : "";
    const remove = () => listener.keepCopies(all.filter((it) => it !== copy));
    return aid(`${copy.file.name}${map} as a copy`, remove);
  });
}

export function drawAids(trail: readonly Place[], listener: AidsListener): void {
  const place = trail.at(-1);
  const aids = [...mapfiles(trail, listener), ...(place ? copies(place, listener) : [])];
  fill(byId("aids", HTMLUListElement), ...aids);
}
