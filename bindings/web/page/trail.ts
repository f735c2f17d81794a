// The places from what was dropped down to what is shown, and the moves between them.
//
// There is one move at a time. Starting one ends the work of the last, and of the place that is
// shown, and takes away their message. If a move fails, what is shown stays.

import { Abandoned, Cancelled, type Engine, EngineError } from "./engine.ts";
import { Inputs } from "./inputs.ts";
import { type Member, Place, type Wanted, plainReading } from "./place.ts";
import type { Input } from "./protocol.ts";
import {
  clearMessage,
  keepingMessage,
  showError,
  showMessage,
  showRemarks,
} from "./view/message.ts";
import { shortList } from "./view/notice.ts";
import { explainRefusal, nameOf } from "./view/refusal.ts";
import type { Status } from "./view/status.ts";

export interface TrailListener {
  started(): void;
  /** Unless it has arrived, the move has failed or was cancelled, and the last place is the same. */
  ended(hasArrived: boolean): void;
}

interface Move {
  /** How many places the trail is to have. */
  readonly length: number;
  /** What is being opened in the stead of the last place, if that is all the move does. */
  replacement: Wanted | null;
  /** What it has opened so far. */
  readonly opened: Place[];
}

/** A place could not be opened in this way. */
class Refused extends Error {
  readonly wanted: Wanted;
  readonly parents: readonly Place[];

  constructor(cause: unknown, wanted: Wanted, parents: readonly Place[]) {
    super(undefined, { cause });
    this.wanted = wanted;
    this.parents = parents;
  }
}

export class Trail {
  readonly #engine: Engine;
  readonly #status: Status;
  readonly #inputs: Inputs;
  readonly #listener: TrailListener;
  #places: readonly Place[] = [];
  #move: Move | null = null;
  /** The passwords typed since the last drop. A new place takes them on only if they fit it. */
  #typed: readonly string[] = [];

  constructor(engine: Engine, status: Status, listener: TrailListener) {
    this.#engine = engine;
    this.#status = status;
    this.#inputs = new Inputs(engine, status);
    this.#listener = listener;
  }

  get places(): readonly Place[] {
    return this.#places;
  }

  get isMoving(): boolean {
    return this.#move !== null;
  }

  /** How many steps lead back to the first place. One that is still being taken counts. */
  get depth(): number {
    return Math.max(this.#places.length, this.#move?.length ?? 0, 1) - 1;
  }

  drop(files: readonly File[]): void {
    void this.#go(1, "The files could not be read.", async (move) => {
      const { inputs, remarks } = await this.#inputs.ofDrop(files);
      const places = await this.#open(move, plainReading(inputs, { by: "drop" }), []);
      this.#typed = [];
      showRemarks(remarks);
      return places;
    });
  }

  enter(member: Member): void {
    const [parents, place] = [this.#places, this.#places.at(-1)];
    if (!place) return;
    void this.#go(parents.length + 1, `${member.row.name} could not be opened.`, async (move) =>
      this.#open(move, await this.#inputs.ofRow(place, member), parents),
    );
  }

  /** Also stops a move that is under way. */
  backTo(depth: number): void {
    const places = this.#places.slice(0, depth + 1);
    void this.#go(places.length, "", () => Promise.resolve(places));
  }

  /** Opens the last place again in another way. An image stays, and its search is a further step. */
  reopen(changes: Partial<Wanted>): void {
    const place = this.#places.at(-1);
    if (!place) return;
    const wanted = { ...place.wanted, ...changes };
    if (place.summary.kind === "image" && wanted.mode !== "read") {
      this.#visit({ ...wanted, entrance: { by: "search" } }, this.#places);
    } else {
      this.#visit(wanted, this.#places.slice(0, -1));
    }
  }

  /** Goes on to recovery unasked. What was said of opening the place still holds. */
  recover(): void {
    keepingMessage(() => this.reopen({ mode: "repair" }));
  }

  /** If the last place is being opened again, starts that anew with `changes`, and says so. */
  amend(changes: Partial<Wanted>): boolean {
    const replacement = this.#move?.replacement;
    if (replacement) this.reopen({ ...replacement, ...changes });
    return Boolean(replacement);
  }

  rememberPassword(password: string): void {
    this.#typed = [...new Set([...this.#typed, password])];
  }

  addDisks(more: readonly File[]): void {
    this.#add(more, ({ files }, added) => ({
      files: [...files, ...added],
      chosen: null,
      mode: "read",
    }));
  }

  addCopies(more: readonly File[]): void {
    this.#add(more, ({ copies }, added) => ({ copies: [...copies, ...added], mode: "repair" }));
  }

  /** Opens the last place again with further files, which may bring their mapfiles as in a drop. */
  #add(
    files: readonly File[],
    changes: (old: Wanted, added: readonly Input[]) => Partial<Wanted>,
  ): void {
    const [parents, place] = [this.#places.slice(0, -1), this.#places.at(-1)];
    if (!place) return;
    void this.#go(parents.length + 1, "The files could not be read.", async (move) => {
      const { inputs, remarks } = await this.#inputs.ofDrop(files);
      move.replacement = { ...place.wanted, ...changes(place.wanted, inputs) };
      const places = await this.#open(move, move.replacement, parents);
      showRemarks(remarks);
      return places;
    });
  }

  /** Gives the mapfile to the nearest image on the trail that it fits, or else to another file there. */
  addMapfile(mapfile: File): void {
    const places = this.#places;
    const images = places.filter(({ summary }) => summary.kind === "image");
    const candidates = [...images.reverse(), ...places.filter((place) => place.holdsMembers)];
    const failure = `${mapfile.name} is not used.`;
    void this.#go(places.length, failure, async (move) => {
      const reasons = new Set<string>();
      for (const place of candidates) {
        const { files } = place.opening;
        const [fit] = await this.#engine.call("fits", [files.map(({ file }) => file), [mapfile]]);
        const owner = files[fit?.owner ?? -1];
        if (fit && owner) {
          const remapped = await this.#remap(move, owner, mapfile);
          showRemarks([fit.remark].filter(Boolean));
          return remapped;
        }
        if (fit) reasons.add(fit.remark);
      }
      showMessage("error", failure, shortList([...reasons]));
      return places;
    });
  }

  removeMapfile(owner: Input): void {
    void this.#go(this.#places.length, `${owner.file.name} could not be opened.`, (move) =>
      this.#remap(move, owner, null),
    );
  }

  /** Opens `owner` with another mapfile, and takes the same steps from there as before. */
  async #remap(move: Move, owner: Input, mapfile: File | null): Promise<readonly Place[]> {
    const mapped = { ...owner, mapfile };
    const replaced = (inputs: readonly Input[]) => inputs.map((it) => (it === owner ? mapped : it));
    const holdsOwner = ({ opening }: Place) => opening.files.includes(owner);
    const first = this.#places.findIndex((it) => holdsOwner(it) && it.summary.kind !== "files");
    const above = this.#places.slice(0, first);
    let places: readonly Place[] = above;
    for (const old of this.#places.slice(first)) {
      const parent = places.at(-1);
      const step = holdsOwner(old)
        ? { files: replaced(old.opening.files) }
        : parent && (await this.#stepAgain(parent, old));
      if (!step) break;
      places = await this.#open(move, { ...old.wanted, ...step }, places);
    }
    // A list of dropped files keeps its verdicts, which no map changes.
    for (const list of above.filter(holdsOwner)) {
      list.change({ files: replaced(list.opening.files) });
    }
    return places;
  }

  /** The way to `old` from a `parent` that has been opened anew, unless its row is gone. */
  async #stepAgain(parent: Place, old: Place): Promise<Partial<Wanted> | null> {
    const { entrance } = old.wanted;
    if (entrance.by !== "row") return { files: parent.opening.files };
    const { index, row } = entrance.member;
    const namesakes = parent.members.filter((member) => member.row.name === row.name);
    const member = namesakes.find((it) => it.index === index) ?? namesakes[0];
    if (!member) return null;
    parent.selected = member;
    const again = await this.#inputs.ofRow(parent, member);
    return { files: again.files, entrance: again.entrance };
  }

  #visit(wanted: Wanted, parents: readonly Place[]): void {
    const isReplacement = this.#places.at(-1)?.wanted.entrance === wanted.entrance;
    void this.#go(parents.length + 1, "", (move) => {
      if (isReplacement) move.replacement = wanted;
      return this.#open(move, wanted, parents);
    });
  }

  /** Gives `parents` and a new place below them. */
  async #open(move: Move, wanted: Wanted, parents: readonly Place[]): Promise<readonly Place[]> {
    const verb = wanted.mode === "read" ? "Opening" : "Recovering";
    try {
      return await this.#status.during(`${verb} ${nameOf(wanted)}`, async (onProgress) => {
        const place = await Place.open(this.#engine, wanted, onProgress);
        move.opened.push(place);
        if (parents.length > 0 && !wanted.hasOwnPassword) await place.tryPasswords(this.#typed);
        return [...parents, place];
      });
    } catch (error) {
      if (error instanceof Abandoned) throw error;
      const reason = error instanceof EngineError ? error.reason : null;
      // A file without a directory or a first header may still have members somewhere.
      if (wanted.mode === "read" && (reason === "damage" || reason === "notArchive")) {
        return this.#open(move, { ...wanted, mode: "repair" }, parents);
      }
      throw new Refused(error, wanted, parents);
    }
  }

  /** `failure` is the title for an error that is not about opening a place. */
  async #go(
    length: number,
    failure: string,
    find: (move: Move) => Promise<readonly Place[]>,
  ): Promise<void> {
    const move: Move = { length, replacement: null, opened: [] };
    const before = this.#places;
    this.#move = move;
    this.#engine.abandon();
    clearMessage();
    this.#listener.started();
    try {
      const places = await find(move);
      if (move === this.#move) this.#places = places;
    } catch (error) {
      if (move === this.#move) this.#explain(error, failure, move);
    }
    const isLatest = move === this.#move;
    for (const place of isLatest ? [...before, ...move.opened] : move.opened) {
      if (!this.#places.includes(place)) place.close();
    }
    if (!isLatest) return;
    this.#move = null;
    const hasArrived = this.#places.at(-1) !== before.at(-1);
    if (hasArrived) this.#engine.abandon();
    this.#listener.ended(hasArrived);
  }

  #explain(error: unknown, failure: string, { replacement }: Move): void {
    if (!(error instanceof Refused)) {
      showError(failure, error);
      return;
    }
    const { cause, wanted, parents } = error;
    // The place that stays has its own offers to recover and to salvage.
    if (cause instanceof Cancelled && replacement) return;
    explainRefusal(cause, wanted, (mode) => this.#visit({ ...wanted, mode }, parents));
  }
}
