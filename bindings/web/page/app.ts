// What happens when: opening, checking, going on to recovery, and moving between places.

import { Cancelled, type Engine, EngineError } from "./engine.ts";
import { type Member, Place, withNewId } from "./place.ts";
import { Previewer } from "./previewer.ts";
import type { Opening } from "./protocol.ts";
import { Saver } from "./saving.ts";
import { button, byId } from "./view/dom.ts";
import { clearMessage, showError, showMessage } from "./view/message.ts";
import { Overview } from "./view/overview.ts";
import { Pane, hasContent } from "./view/pane.ts";
import { Status } from "./view/status.ts";
import { Table } from "./view/table.ts";
import { baseName, counted } from "./view/words.ts";

const PLAIN_READING = {
  chosen: null,
  areDisks: false,
  mode: "read",
  copies: [],
  mapfile: null,
} as const;
/** While members are being checked, the count of verdicts is redrawn this often. */
const TALLY_INTERVAL_MS = 250;

type Wanted = Omit<Opening, "id" | "encoding" | "passwords">;

function nameOf({ files, chosen }: Wanted): string {
  return files[chosen ?? (files.length === 1 ? 0 : -1)]?.name ?? counted(files.length, "file");
}

export class App {
  readonly #engine: Engine;
  readonly #status: Status;
  readonly #saver: Saver;
  readonly #previewer: Previewer;
  readonly #table: Table;
  readonly #pane: Pane;
  readonly #overview: Overview;
  /** The places from what was dropped down to what is shown. */
  #trail: readonly Place[] = [];
  #encoding: string | null = null;
  #passwords: readonly string[] = [];
  /** Work that was begun for an earlier move, or an earlier refresh, gives up when it sees that. */
  #moves = 0;
  #refreshes = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#status = new Status(() => engine.cancel());
    this.#saver = new Saver(engine, this.#status);
    this.#table = new Table({
      select: (_, isDeliberate) => {
        if (this.#place) void this.#previewer.show(this.#place);
        if (isDeliberate) this.#pane.open();
      },
      activate: (member) => void this.#activate(member),
    });
    this.#pane = new Pane({
      save: () => this.saveSelected(),
      enter: (member) => void this.#enter(member),
      closed: () => this.#table.focus(),
    });
    this.#previewer = new Previewer(engine, this.#status, this.#pane);
    this.#overview = new Overview({
      goBackTo: (depth) => void this.#show(this.#trail.slice(0, depth + 1)),
      reopen: (changes) => this.reopen(changes),
      addDisks: (more) => {
        const files = [...(this.#place?.opening.files ?? []), ...more];
        this.reopen({ ...PLAIN_READING, areDisks: this.#place?.opening.areDisks ?? false, files });
      },
      check: () => void this.#refresh(),
      select: (member) => void this.#table.select(member),
    });
  }

  get #place(): Place | undefined {
    return this.#trail.at(-1);
  }

  openFiles(files: readonly File[]): void {
    this.#engine.cancel();
    void this.#open({ ...PLAIN_READING, files }, []);
  }

  reopen(changes: Partial<Opening>): void {
    if (this.#place)
      void this.#open({ ...this.#place.opening, ...changes }, this.#trail.slice(0, -1));
  }

  setEncoding(encoding: string | null): void {
    this.#encoding = encoding;
    void this.#refresh();
  }

  addPassword(password: string): void {
    if (!this.#passwords.includes(password)) this.#passwords = [...this.#passwords, password];
    if (this.#place?.summary.kind === "recovery") this.reopen({});
    else void this.#refresh();
  }

  saveSelected(): void {
    const place = this.#place;
    if (place?.selected && hasContent(place, place.selected)) {
      void this.#saver.saveMember(place, place.selected);
    }
  }

  saveAll(): void {
    if (this.#place) void this.#saver.saveAll(this.#place);
  }

  showAbout(): void {
    if (!this.#place) return;
    this.#place.selected = null;
    void this.#table.rearrange();
    void this.#previewer.show(this.#place);
    this.#pane.open();
  }

  goUp(): void {
    if (this.#trail.length > 1) void this.#show(this.#trail.slice(0, -1));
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

  /** Opens a place below `parents`. If that fails, what is shown stays. */
  async #open(wanted: Wanted, parents: readonly Place[]): Promise<void> {
    const move = ++this.#moves;
    this.#refreshes++;
    // Passwords hold for all that lies within one drop.
    const isNewDrop = parents.length === 0 && wanted.files !== this.#place?.opening.files;
    const passwords = isNewDrop ? [] : this.#passwords;
    const opening = withNewId({ ...wanted, encoding: this.#encoding, passwords });
    const verb = wanted.mode === "read" ? "Opening" : "Recovering";
    clearMessage();
    try {
      const place = await this.#status.during(`${verb} ${nameOf(wanted)}`, (onProgress) =>
        Place.open(this.#engine, opening, onProgress),
      );
      if (move !== this.#moves) {
        place.close();
        return;
      }
      if (isNewDrop) this.#passwords = passwords;
      await this.#show([...parents, place]);
    } catch (error) {
      this.#engine.close(opening.id);
      if (move !== this.#moves) return;
      if (this.#place) this.#overview.drawNotices(this.#place, false);
      await this.#afterFailure(error, wanted, parents);
    }
  }

  async #afterFailure(error: unknown, wanted: Wanted, parents: readonly Place[]): Promise<void> {
    const name = nameOf(wanted);
    const reason = error instanceof EngineError ? error.reason : null;
    const retry = (label: string, mode: Opening["mode"]) =>
      button(label, () => void this.#open({ ...wanted, mode }, parents));
    if (wanted.mode === "read" && (reason === "damage" || reason === "notArchive")) {
      // A file without a directory or a first header may still have members somewhere.
      await this.#open({ ...wanted, mode: "repair" }, parents);
    } else if (error instanceof EngineError && reason === "notArchive") {
      const detail =
        "It is no disk image either, and a search of all of it found no trace of a member.";
      showMessage("error", `${name} is ${error.message}.`, detail);
    } else if (reason === "foreign") {
      showError(`${name} cannot be opened here.`, error, retry("Search it for ZIP data", "repair"));
    } else if (reason === "mapfile") {
      showError("That is not a ddrescue mapfile.", error);
    } else if (error instanceof Cancelled && wanted.mode === "repair") {
      if (this.#place?.opening.files === wanted.files) return;
      const detail = "Salvage is quicker: it takes only what checks out as it lies.";
      showMessage(
        "note",
        `The recovery of ${name} was stopped.`,
        detail,
        retry("Salvage", "salvage"),
      );
    } else {
      showError(`${name} could not be opened.`, error);
    }
  }

  async #show(trail: readonly Place[]): Promise<void> {
    const place = trail.at(-1);
    if (!place) return;
    for (const old of this.#trail) if (!trail.includes(old)) old.close();
    this.#trail = trail;
    this.#moves++;
    document.title = `${place.summary.name} · oldzip`;
    byId("welcome", HTMLElement).hidden = true;
    byId("workspace", HTMLElement).hidden = false;
    byId("save-all", HTMLButtonElement).hidden = place.summary.kind === "files";
    byId("map-image", HTMLButtonElement).hidden = place.summary.kind !== "image";
    byId("search-image", HTMLButtonElement).hidden = place.summary.kind !== "image";
    byId("unlock", HTMLFormElement).hidden = true;
    this.#pane.close();
    this.#overview.drawTrail(trail);
    this.#table.focus();
    await Promise.all([this.#table.show(place), this.#refresh()]);
  }

  /** Brings the shown place up to date with the code page and passwords, and checks what is due. */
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
      if (place.opening.passwords !== this.#passwords && place.summary.kind !== "recovery") {
        place.setPasswords(this.#passwords);
      }
      if (place.opening.encoding !== this.#encoding) {
        await this.#status.during("Renaming the members", () => place.setEncoding(this.#encoding));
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
    if (needsRecovery(place)) {
      place.hasTriedRecovery = true;
      this.reopen({ mode: "repair" });
    } else if (!byId("unlock", HTMLFormElement).hidden && !place.selected) {
      // Focus is taken only from the table that was just opened, never from a user at work.
      if (document.activeElement?.id === "members") byId("password", HTMLInputElement).focus();
    }
  }

  async #check(place: Place, isWanted: () => boolean): Promise<void> {
    if (needsRecovery(place) || place.members.every((member) => member.check)) return;
    let drawn = performance.now();
    await this.#status.during(`Checking ${place.summary.name}`, (onProgress) =>
      place.check(onProgress, (checks) => {
        if (!isWanted()) return false;
        this.#table.draw();
        if (performance.now() - drawn > TALLY_INTERVAL_MS) {
          this.#overview.drawTally(place);
          drawn = performance.now();
        }
        return !(checks.some((check) => check.verdict === "damaged") && needsRecovery(place));
      }),
    );
  }

  /** Goes into a member that is an archive, and into the pane for any other. */
  async #activate(member: Member): Promise<void> {
    const place = this.#place;
    if (!place) return;
    const preview = await this.#previewer.show(place);
    if (place !== this.#place || place.selected !== member) return;
    const wasOpened = !place.holdsMembers && member.check && member.check.verdict !== "plain";
    if (wasOpened || preview?.isArchive) await this.#enter(member);
    else this.#pane.focusContent();
  }

  async #enter(member: Member): Promise<void> {
    const [place, trail] = [this.#place, this.#trail];
    if (!place) return;
    try {
      if (place.summary.kind === "files") {
        const { files } = place.opening;
        const chosen = await this.#engine.call("fileOf", [place.opening, member.index]);
        await this.#open({ ...PLAIN_READING, files, chosen }, trail);
        return;
      }
      const siblings = await this.#engine.call("siblings", [place.opening, member.index]);
      const files: File[] = [];
      for (const index of [member.index, ...siblings]) {
        const part = place.members[index];
        if (!part) continue;
        // A sibling that fails is a missing part, which the library reports as such.
        const content = await this.#saver.content(place, part).catch((error: unknown) => {
          if (part === member || error instanceof Cancelled) throw error;
        });
        if (content) files.push(new File([content], baseName(part.row.name)));
      }
      if (trail === this.#trail) await this.#open({ ...PLAIN_READING, files, chosen: 0 }, trail);
    } catch (error) {
      showError(`${member.row.name} could not be opened.`, error);
    }
  }
}

/** Whether it is damaged, and recovery has not yet had its turn. */
function needsRecovery({ summary, members, hasTriedRecovery }: Place): boolean {
  if (hasTriedRecovery) return false;
  if (summary.kind === "image") return summary.problems.length > 0 && members.length === 0;
  return (
    summary.kind === "archive" &&
    (summary.problems.length > 0 || members.some(({ check }) => check?.verdict === "damaged"))
  );
}
