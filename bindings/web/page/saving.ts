// Saves one member, or all of them as a new archive.

import type { Engine } from "./engine.ts";
import type { Member, Place } from "./place.ts";
import { download } from "./view/files.ts";
import { clearMessage, showError, showMessage } from "./view/message.ts";
import { shortList } from "./view/overview.ts";
import type { Status } from "./view/status.ts";
import { baseName, counted, number } from "./view/words.ts";

export class Saver {
  readonly #engine: Engine;
  readonly #status: Status;

  constructor(engine: Engine, status: Status) {
    this.#engine = engine;
    this.#status = status;
  }

  /** Fails unless the member checks out, or recovery has called it partial. */
  content(place: Place, { index, row }: Member): Promise<Blob> {
    return this.#status.during(`Unpacking ${row.name}`, (onProgress) =>
      this.#engine.call("content", [place.opening, index], (bytes) =>
        onProgress(bytes > 0 ? bytes / row.packed : null),
      ),
    );
  }

  async saveMember(place: Place, member: Member): Promise<void> {
    // Bytes that no CRC vouches for never get the member's own name.
    const name =
      baseName(member.row.name) + (member.check?.verdict === "partial" ? ".partial" : "");
    try {
      download(await this.content(place, member), name);
    } catch (error) {
      showError(`${name} was not saved.`, error);
    }
  }

  async saveAll(place: Place): Promise<void> {
    const { summary, members, opening } = place;
    const suffix = summary.kind === "recovery" ? "recovered" : "repacked";
    const name = `${baseName(summary.name).replace(/(?<=.)\.[^.]*$/, "")}-${suffix}.zip`;
    const total = members.reduce((sum, { row }) => sum + row.packed, 0);
    clearMessage();
    try {
      const { zip, written, failures } = await this.#status.during(
        `Packing ${name}`,
        (onProgress) =>
          this.#engine.call("repack", [opening], (bytes) =>
            onProgress(bytes > 0 && bytes < total ? bytes / total : null),
          ),
      );
      if (written === 0) {
        showMessage("error", "There is nothing sound to save.", shortList(failures));
        return;
      }
      download(zip, name);
      const title = `Saved ${counted(written, "member")} as ${name}.`;
      const left = members.length - written;
      const remarks = [
        left > 0 && failures.length > 0 && `That leaves out ${number(left)}.`,
        members.some(({ row }) => row.cipher !== "") && "The new archive has no password.",
      ];
      const detail = remarks.filter(Boolean).join(" ");
      showMessage(
        failures.length ? "warning" : "good",
        `${title} ${detail}`.trim(),
        shortList(failures),
      );
    } catch (error) {
      showError(`${name} was not saved.`, error);
    }
  }
}
