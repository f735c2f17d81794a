// Saves one member, or all of them as a new archive.

import type { Engine } from "./engine.ts";
import type { Member, Place } from "./place.ts";
import type { Repacked } from "./protocol.ts";
import { download } from "./view/files.ts";
import { clearMessage, showError, showMessage } from "./view/message.ts";
import { shortList } from "./view/notice.ts";
import type { Status } from "./view/status.ts";
import { baseName, counted, number } from "./view/words.ts";

const UNTIL_DONE = { outlastsMoves: true };

export class Saver {
  readonly #engine: Engine;
  readonly #status: Status;
  /** What is being saved. Asking for it again meanwhile does nothing. */
  readonly #underWay = new Set<Member | Place>();

  constructor(engine: Engine, status: Status) {
    this.#engine = engine;
    this.#status = status;
  }

  get isSaving(): boolean {
    return this.#underWay.size > 0;
  }

  /** Fails unless the member checks out, or recovery has called it partial. */
  saveMember({ opening }: Place, member: Member): Promise<void> {
    const { index, row, check } = member;
    // Bytes that no CRC vouches for never get the member's own name.
    const name = baseName(row.name) + (check?.verdict === "partial" ? ".partial" : "");
    return this.#save(member, name, async () => {
      const content = await this.#status.during(`Unpacking ${row.name}`, (onProgress) => {
        const onBytes = (bytes: number) => onProgress(bytes > 0 ? bytes / row.packed : null);
        return this.#engine.call("content", [opening, index], onBytes, UNTIL_DONE);
      });
      download(content, name);
      const other = member.check?.localName;
      if (other) showMessage("warning", `Saved as ${name}.`, `Its local header calls it ${other}.`);
    });
  }

  saveAll(place: Place): Promise<void> {
    const { summary, members, opening } = place;
    const suffix = summary.kind === "recovery" ? "recovered" : "repacked";
    const name = `${baseName(summary.name).replace(/(?<=.)\.[^.]*$/, "")}-${suffix}.zip`;
    const total = members.reduce((sum, { row }) => sum + row.packed, 0);
    return this.#save(place, name, async () => {
      clearMessage();
      const repacked = await this.#status.during(`Packing ${name}`, (onProgress) => {
        const onBytes = (bytes: number) =>
          onProgress(bytes > 0 && bytes < total ? bytes / total : null);
        return this.#engine.call("repack", [opening], onBytes, UNTIL_DONE);
      });
      if (repacked.written > 0) download(repacked.zip, name);
      tellOf(repacked, name, place);
    });
  }

  async #save(subject: Member | Place, name: string, work: () => Promise<void>): Promise<void> {
    if (this.#underWay.has(subject)) return;
    this.#underWay.add(subject);
    try {
      await work();
    } catch (error) {
      showError(`${name} was not saved.`, error);
    } finally {
      this.#underWay.delete(subject);
    }
  }
}

/** It names its archive, since the user may have moved on by now. */
function tellOf({ written, failures, notes }: Repacked, name: string, place: Place): void {
  const { summary, members } = place;
  if (written === 0) {
    showMessage("error", `There is nothing sound to save in ${summary.name}.`, shortList(failures));
    return;
  }
  const labels = members.filter(({ row }) => row.kind === "label").length;
  const left = members.length - labels - written;
  const sentences = [
    `Saved ${counted(written, "member")} as ${name}.`,
    left > 0 && failures.length > 0 && `That leaves out ${number(left)}.`,
    labels > 0 && "The volume label is no file, and is left out.",
    members.some(({ row }) => row.cipher !== "") && "The new archive has no password.",
  ];
  const lines = [...failures, ...notes];
  const tone = lines.length > 0 ? "warning" : "good";
  showMessage(tone, sentences.filter(Boolean).join(" "), shortList(lines));
}
