// Shows the last place of the trail, checks its members, and passes on what the user does.

import type { Engine } from "./engine.ts";
import { Steps } from "./history.ts";
import { type Member, type Place } from "./place.ts";
import { Previewer } from "./previewer.ts";
import { Saver } from "./saving.ts";
import { Trail } from "./trail.ts";
import { drawAids } from "./view/aids.ts";
import { byId } from "./view/dom.ts";
import { choose } from "./view/files.ts";
import { clearMessage, keepingMessage, showError } from "./view/message.ts";
import { Overview } from "./view/overview.ts";
import { Pane, hasContent } from "./view/pane.ts";
import { Status } from "./view/status.ts";
import { Table } from "./view/table.ts";

/** While members are being checked, the count of verdicts is redrawn this often. */
const TALLY_INTERVAL_MS = 250;

export class App {
  readonly #engine: Engine;
  readonly #status: Status;
  readonly #saver: Saver;
  readonly #previewer: Previewer;
  readonly #table: Table;
  readonly #pane: Pane;
  readonly #overview: Overview;
  readonly #trail: Trail;
  readonly #steps: Steps;
  /** Work that was begun for an earlier refresh gives up when it sees that. */
  #refreshes = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#status = new Status(() => engine.cancel());
    this.#saver = new Saver(engine, this.#status);
    this.#trail = new Trail(engine, this.#status, {
      started: () => {
        this.#refreshes++;
        // It would wait its turn, and then save what is no longer on view.
        byId("save-all", HTMLButtonElement).disabled = true;
        if (this.#place) this.#overview.drawNotices(this.#place, false);
        this.#countSteps();
      },
      ended: (hasArrived) => {
        byId("save-all", HTMLButtonElement).disabled = false;
        this.#countSteps();
        void (hasArrived ? this.#show() : this.#refresh());
      },
    });
    this.#steps = new Steps((depth) => this.#goBackTo(depth));
    this.#table = new Table({
      select: (_, isDeliberate) => {
        if (this.#place) void this.#previewer.show(this.#place);
        if (isDeliberate) this.#pane.open();
      },
      activate: (member) => void this.#activate(member),
    });
    this.#pane = new Pane({
      save: () => this.saveSelected(),
      enter: (member) => this.#trail.enter(member),
      closed: () => this.#table.focus(),
      coverChanged: () => this.#countSteps(),
    });
    this.#previewer = new Previewer(engine, this.#status, this.#pane);
    this.#overview = new Overview({
      goBackTo: (depth) => this.#trail.backTo(depth),
      reopen: (changes) => this.#trail.reopen(changes),
      addDisks: (files) => this.#trail.addDisks(files),
      addCopies: (files) => this.#trail.addCopies(files),
      addMapfile: () => this.chooseMapfile(),
      check: () => void this.#refresh(),
      select: (member) => void this.#table.select(member),
    });
  }

  get #place(): Place | undefined {
    return this.#trail.places.at(-1);
  }

  openFiles(files: readonly File[]): void {
    this.#trail.drop(files);
  }

  search(): void {
    this.#trail.reopen({ mode: "repair" });
  }

  chooseMapfile(): void {
    choose("one", ([mapfile]) => {
      if (mapfile) this.#trail.addMapfile(mapfile);
    });
  }

  setEncoding(encoding: string | null): void {
    const place = this.#place;
    if (!place) return;
    place.wanted = { ...place.wanted, encoding };
    clearMessage();
    if (!this.#trail.amend({ encoding })) void this.#refresh();
  }

  addPassword(password: string): void {
    const place = this.#place;
    if (!place) return;
    const passwords = [...new Set([...place.wanted.passwords, password])];
    const changes = { passwords, hasOwnPassword: true };
    this.#trail.rememberPassword(password);
    clearMessage();
    const isRecovery = place.summary.kind === "recovery";
    if (!isRecovery) place.change(changes);
    if (this.#trail.amend(changes)) return;
    if (isRecovery) this.#trail.reopen(changes);
    else void this.#refresh();
  }

  saveSelected(): void {
    const place = this.#place;
    if (place?.selected && hasContent(place, place.selected)) {
      void this.#saver.saveMember(place, place.selected);
    }
  }

  saveAll(): void {
    const place = this.#place;
    if (!place) return;
    // The members must stay as they are for as long as the message tells of them.
    place.mayRecoverUnasked = false;
    void this.#saver.saveAll(place);
  }

  showAbout(): void {
    if (!this.#place) return;
    this.#place.selected = null;
    void this.#table.rearrange();
    void this.#previewer.show(this.#place);
    this.#pane.open();
  }

  goUp(): void {
    if (this.#trail.depth > 0) this.#trail.backTo(this.#trail.depth - 1);
  }

  focusFilter(): void {
    this.#pane.close();
    this.#table.focusFilter();
  }

  /** Leaves the pane, or else stops the work. */
  escape(): void {
    if (this.#pane.hasFocus) {
      this.#pane.close();
      this.#table.focus();
    } else {
      this.#engine.cancel();
    }
  }

  /** A pane that covers the page is a step too, unless the next one is being taken from it. */
  #countSteps(): void {
    const shown = this.#trail.places.length - 1 + Number(this.#pane.isCovering);
    this.#steps.setDepth(Math.max(this.#trail.depth, shown));
  }

  #goBackTo(depth: number): void {
    if (this.#pane.isCovering) {
      this.#pane.close();
      this.#table.focus();
    }
    if (depth < this.#trail.depth) this.#trail.backTo(depth);
  }

  async #show(): Promise<void> {
    const [trail, place] = [this.#trail.places, this.#place];
    if (!place) return;
    document.title = `${place.summary.name} · oldzip`;
    byId("welcome", HTMLElement).hidden = true;
    byId("workspace", HTMLElement).hidden = false;
    byId("save-all", HTMLButtonElement).hidden = place.summary.kind === "files";
    byId("map-image", HTMLButtonElement).hidden = place.summary.kind !== "image";
    byId("search-image", HTMLButtonElement).hidden = place.summary.kind !== "image";
    byId("unlock", HTMLFormElement).hidden = true;
    byId("code-page", HTMLSelectElement).value = place.wanted.encoding ?? "";
    this.#pane.close();
    this.#countSteps();
    this.#overview.drawTrail(trail);
    drawAids(trail, {
      removeMapfile: (owner) => this.#trail.removeMapfile(owner),
      keepCopies: (copies) => this.#trail.reopen({ copies }),
    });
    this.#table.focus();
    await Promise.all([this.#table.show(place), this.#refresh()]);
  }

  /** Brings the shown place up to date with its code page, and checks what is due. */
  async #refresh(): Promise<void> {
    const place = this.#place;
    if (!place) return;
    const refresh = ++this.#refreshes;
    const isWanted = () => refresh === this.#refreshes;
    const draw = (isChecking: boolean) => {
      this.#overview.drawTally(place);
      this.#overview.drawNotices(place, isChecking);
      void this.#previewer.show(place);
    };
    try {
      if (place.opening.encoding !== place.wanted.encoding) {
        await this.#status.during("Renaming the members", () => place.rename());
        if (!isWanted()) return;
        void this.#table.rearrange();
      }
      draw(true);
      await this.#check(place, isWanted);
    } catch (error) {
      if (isWanted()) showError(`${place.summary.name} could not be read.`, error);
    }
    if (!isWanted()) return;
    const wasUnlocking = byId("unlock", HTMLFormElement).contains(document.activeElement);
    draw(false);
    if (wasUnlocking && byId("unlock", HTMLFormElement).hidden) this.#table.focus();
    void this.#table.rearrange();
    if (place.needsRecovery && !this.#trail.isMoving) {
      place.mayRecoverUnasked = false;
      this.#trail.recover();
    } else if (!byId("unlock", HTMLFormElement).hidden && !place.selected) {
      // Focus is taken only from the table that was just opened, never from a user at work.
      if (document.activeElement?.id === "members") byId("password", HTMLInputElement).focus();
    }
  }

  async #check(place: Place, isWanted: () => boolean): Promise<void> {
    if (place.needsRecovery || place.members.every((member) => member.check)) return;
    let drawn = performance.now();
    await this.#status.during(`Checking ${place.summary.name}`, (onProgress) =>
      place.check(onProgress, (checks) => {
        if (!isWanted()) return false;
        this.#table.draw();
        if (performance.now() - drawn > TALLY_INTERVAL_MS) {
          this.#overview.drawTally(place);
          drawn = performance.now();
        }
        return !(checks.some((check) => check.verdict === "damaged") && place.needsRecovery);
      }),
    );
  }

  /** Goes into a member that is an archive, and into the pane for any other. */
  async #activate(member: Member): Promise<void> {
    const place = this.#place;
    if (!place) return;
    const depth = this.#trail.places.length - 1;
    if (this.#trail.depth > depth) {
      // Another row is still being opened. Stopping that also drops the preview that waits behind it.
      this.#trail.backTo(depth);
      await this.#previewer.show(place);
      if (place !== this.#place) return;
    }
    const followsSave = this.#saver.isSaving;
    const preview = await this.#previewer.settle(place);
    if (place !== this.#place || place.selected !== member) return;
    const wasOpened = !place.holdsMembers && member.check && member.check.verdict !== "plain";
    if (!wasOpened && !preview?.isArchive) this.#pane.focusContent();
    // The save has only just told what it left out, and nobody has had the time to read that.
    else if (followsSave) keepingMessage(() => this.#trail.enter(member));
    else this.#trail.enter(member);
  }
}
