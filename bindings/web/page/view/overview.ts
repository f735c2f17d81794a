// What stands above the table: the way here, the count of verdicts, and what needs attention.

import type { Member, Place, Wanted } from "../place.ts";
import type { Report, Verdict } from "../protocol.ts";
import { type Child, button, byId, element, fill } from "./dom.ts";
import { choose } from "./files.ts";
import { FILE_LEGEND, drawMap } from "./map.ts";
import { notice, shortList } from "./notice.ts";
import { drawUnlock } from "./unlock.ts";
import { VERDICTS, counted, number, sentence, size } from "./words.ts";

export interface OverviewListener {
  goBackTo(depth: number): void;
  /** Opens the same files again in another way. */
  reopen(changes: Partial<Wanted>): void;
  addDisks(files: File[]): void;
  addCopies(files: File[]): void;
  addMapfile(): void;
  check(): void;
  select(member: Member): void;
}

export class Overview {
  readonly #listener: OverviewListener;

  constructor(listener: OverviewListener) {
    this.#listener = listener;
  }

  drawTrail(trail: readonly Place[]): void {
    const steps = trail.map(({ summary, wanted }, depth) => {
      const name = wanted.entrance.by === "search" ? "Search results" : summary.name;
      if (depth === trail.length - 1) return element("h1", name);
      return button(name, () => this.#listener.goBackTo(depth));
    });
    fill(byId("trail", HTMLElement), ...steps);
  }

  drawTally(place: Place): void {
    const { summary, holdsMembers } = place;
    const tally = place.tally();
    const badges = Object.entries(VERDICTS).flatMap(([verdict, label]) => {
      const count = tally.get(verdict as Verdict);
      if (!count || verdict === "plain") return [];
      const made = element(
        "span.badge",
        `${number(count)} ${label === "OK" ? label : label.toLowerCase()}`,
      );
      made.dataset["verdict"] = verdict;
      return [made];
    });
    const count = counted(summary.count, holdsMembers ? "member" : "file");
    fill(
      byId("tally", HTMLParagraphElement),
      element("span", `${count} · ${size(summary.size)}`),
      ...badges.reverse(),
    );
  }

  /** `isChecking` is whether the members without a verdict are about to get one. */
  drawNotices(place: Place, isChecking: boolean): void {
    const { summary } = place;
    const tally = place.tally();
    const waiting = tally.get(null) ?? 0;
    const check = () => this.#listener.check();
    fill(
      byId("notices", HTMLDivElement),
      summary.report ? this.#report(place, summary.report) : this.#damage(place, tally),
      this.#otherNames(place),
      !summary.report && summary.kind === "files" && this.#disksOffer(place),
      waiting > 0 &&
        !isChecking &&
        notice(
          "note",
          [`Checking stopped with ${number(waiting)} to go.`],
          button("Check the rest", check),
        ),
    );
    drawUnlock(place, isChecking);
  }

  #otherNames({ members }: Place): Child {
    const lines = members.flatMap(({ row, check }) =>
      check?.localName ? `${row.name} is ${check.localName} in its local header.` : [],
    );
    if (lines.length === 0) return null;
    const title = `The two records of ${counted(lines.length, "member")} differ in the name.`;
    const detail = " No CRC covers a name, so either may be right. The one in the table is saved.";
    return notice("warning", [element("strong", title), detail, shortList(lines)]);
  }

  #reopenButton(label: string, changes: Partial<Wanted>, isPrimary = false): HTMLElement {
    const reopen = () => this.#listener.reopen(changes);
    return button(label, reopen, isPrimary);
  }

  #addDisksButton({ summary }: Place): Child {
    const add = () => {
      choose("many", (files) => this.#listener.addDisks(files));
    };
    return summary.lacksDisks && button("Add the missing parts…", add, true);
  }

  #disksOffer({ opening }: Place): HTMLElement {
    const files = opening.files.toSorted((a, b) =>
      a.file.name.localeCompare(b.file.name, "en", { numeric: true }),
    );
    return notice(
      "note",
      [
        "Open a damaged one, and the others are used to mend it. ",
        "If these are the floppies or pieces of one archive, they can be read together, in the order of their labels or names.",
      ],
      this.#reopenButton("Open as one archive", { files, areDisks: true }),
    );
  }

  /** For damage that recovery has not looked at: it was stopped, or this is no single archive. */
  #damage(place: Place, tally: Map<Verdict | null, number>): Child {
    const { kind, problems } = place.summary;
    const hasFailures = kind === "archive" && (tally.has("damaged") || tally.has("doubtful"));
    if (problems.length === 0 && !hasFailures) return null;
    return notice(
      "warning",
      [
        element(
          "strong",
          `This ${kind} ${problems.length || tally.has("damaged") ? "is" : "may be"} damaged.`,
        ),
        shortList(problems.map(sentence)),
      ],
      this.#addDisksButton(place),
      this.#reopenButton("Recover", { mode: "repair" }, true),
      this.#reopenButton("Salvage without repairs", { mode: "salvage" }),
    );
  }

  #report(place: Place, report: Report): HTMLElement {
    const { opening, members } = place;
    const addCopy = () => {
      choose("many", (files) => this.#listener.addCopies(files));
    };
    const addMapfile = () => this.#listener.addMapfile();
    const made = notice(
      report.isComplete ? "good" : "warning",
      [
        element("h2", report.headline),
        element("ul", ...report.story.map((line) => element("li", line))),
      ],
      this.#addDisksButton(place),
      opening.mode === "salvage" &&
        !report.isComplete &&
        this.#reopenButton("Try repairs", { mode: "repair" }),
      !report.isComplete && button("Add another copy…", addCopy),
      !report.isComplete && button("Add a mapfile…", addMapfile),
    );
    made.id = "report";
    made.append(
      drawMap("The file", report.map, FILE_LEGEND, {
        nameOf: (index) => members[index]?.row.name ?? "",
        select: (index) => {
          const member = members[index];
          if (member) this.#listener.select(member);
        },
      }),
    );
    return made;
  }
}
