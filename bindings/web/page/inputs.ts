// Works out the inputs of a place: those of a drop, and those behind a row of another place.

import { Cancelled, type Engine } from "./engine.ts";
import { type Member, type Place, type Wanted, plainInput, plainReading } from "./place.ts";
import type { Input } from "./protocol.ts";
import type { Status } from "./view/status.ts";
import { baseName, counted } from "./view/words.ts";

export interface Dropped {
  readonly inputs: readonly Input[];
  /** What there is to say of its mapfiles: why one is not used, or how it was put right. */
  readonly remarks: readonly string[];
}

export class Inputs {
  readonly #engine: Engine;
  readonly #status: Status;

  constructor(engine: Engine, status: Status) {
    this.#engine = engine;
    this.#status = status;
  }

  /** Each mapfile among `files` goes with the file that it describes, and is no input itself. */
  async ofDrop(files: readonly File[]): Promise<Dropped> {
    const look = () => this.#engine.call("areMapfiles", [files]);
    const label = `Looking at ${counted(files.length, "file")}`;
    const areMapfiles = files.length > 1 ? await this.#status.during(label, look) : [];
    const others = files.filter((_, at) => !areMapfiles[at]);
    const mapfiles = files.filter((_, at) => areMapfiles[at]);
    if (others.length === 0 || mapfiles.length === 0) {
      return { inputs: files.map(plainInput), remarks: [] };
    }
    const fits = await this.#engine.call("fits", [others, mapfiles]);
    const mapfileOf = new Map(fits.map(({ owner }, at) => [owner, mapfiles[at]]));
    return {
      inputs: others.map((file, at) => ({
        file,
        partial: null,
        mapfile: mapfileOf.get(at) ?? null,
      })),
      remarks: fits.flatMap(({ owner, remark }, at) =>
        owner === null ? `${mapfiles[at]?.name ?? ""} is not used. ${remark}` : remark || [],
      ),
    };
  }

  /** What a row holds. Files that were dropped together are each other's copies, at any depth. */
  async ofRow(place: Place, member: Member): Promise<Wanted> {
    const { files, copies } = place.opening;
    const wanted = (own: readonly Input[], others: readonly Input[]) => ({
      ...plainReading(own, { by: "row", member }),
      chosen: 0,
      copies: [...copies, ...others],
    });
    if (place.summary.kind !== "files") return wanted(await this.#unpack(place, member), []);
    const indexes = await this.#engine.call("filesOf", [place.opening, member.index]);
    const own = indexes.flatMap((index) => files[index] ?? []);
    return wanted(
      own,
      files.filter((input) => !own.includes(input)),
    );
  }

  /** The member, and then any other parts of its set. */
  async #unpack(place: Place, member: Member): Promise<Input[]> {
    const siblings = await this.#engine.call("siblings", [place.opening, member.index]);
    const inputs = [await this.#unpackOne(place, member)];
    for (const part of siblings.flatMap((index) => place.members[index] ?? [])) {
      try {
        inputs.push(await this.#unpackOne(place, part));
      } catch (error) {
        // A sibling that fails is a missing part, which the library reports as such.
        if (error instanceof Cancelled) throw error;
      }
    }
    return inputs;
  }

  async #unpackOne({ opening }: Place, { index, row }: Member): Promise<Input> {
    const { content, partial } = await this.#status.during(`Unpacking ${row.name}`, (onProgress) =>
      this.#engine.call("inner", [opening, index], (bytes) =>
        onProgress(bytes > 0 ? bytes / row.packed : null),
      ),
    );
    return { file: new File([content], baseName(row.name)), partial, mapfile: null };
  }
}
