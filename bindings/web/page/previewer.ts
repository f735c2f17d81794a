// Keeps the pane on the selected member, however fast the selection moves.

import type { Engine } from "./engine.ts";
import type { Member, Place } from "./place.ts";
import type { Preview } from "./protocol.ts";
import { describe } from "./view/message.ts";
import { type Pane, hasContent } from "./view/pane.ts";
import type { Status } from "./view/status.ts";

export class Previewer {
  readonly #engine: Engine;
  readonly #status: Status;
  readonly #pane: Pane;
  #turns = 0;
  #latest: Promise<Preview | null> = Promise.resolve(null);
  /** What the pane was drawn from. */
  #shown: readonly unknown[] = [];

  constructor(engine: Engine, status: Status, pane: Pane) {
    this.#engine = engine;
    this.#status = status;
    this.#pane = pane;
  }

  /** Brings the pane up to date. Gives the preview, unless there is none or it is outdated. */
  show(place: Place): Promise<Preview | null> {
    const member = place.selected;
    const wanted = [place.summary, member?.row, member?.check];
    if (wanted.every((it, at) => it === this.#shown[at])) return this.#latest;
    this.#shown = wanted;
    const turn = ++this.#turns;
    if (member) this.#pane.showMember(place, member);
    else this.#pane.showAbout(place);
    // Only one request is out at a time, and those that were passed over meanwhile are never made.
    this.#latest = this.#latest.then(() =>
      member && hasContent(place, member) ? this.#fetch(place, member, turn) : null,
    );
    return this.#latest;
  }

  /** As `show`, but if the pane is drawn again meanwhile, as for a verdict, it waits for that. */
  async settle(place: Place): Promise<Preview | null> {
    for (let awaited = this.show(place); ; awaited = this.#latest) {
      const preview = await awaited;
      if (awaited === this.#latest) return preview;
    }
  }

  async #fetch(place: Place, member: Member, turn: number): Promise<Preview | null> {
    const isWanted = () => turn === this.#turns;
    if (!isWanted()) return null;
    try {
      const preview = await this.#status.during(`Reading ${member.row.name}`, () =>
        this.#engine.call("preview", [place.opening, member.index]),
      );
      if (!isWanted()) return null;
      this.#pane.showPreview(member, preview);
      return preview;
    } catch (error) {
      if (isWanted()) {
        this.#pane.showMessage(describe(error));
        this.#shown = [];
      }
      return null;
    }
  }
}
