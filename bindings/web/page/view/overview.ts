// What stands above the table: the way here, the count of verdicts, and what needs attention.

import type { Member, Place } from "../place.ts";
import type { Opening, Report, Verdict } from "../protocol.ts";
import { type Child, button, byId, element, fill } from "./dom.ts";
import { choose } from "./files.ts";
import { FILE_LEGEND, drawMap } from "./map.ts";
import { VERDICTS, counted, number, sentence, size } from "./words.ts";

const MOST_PROBLEMS_SHOWN = 4;

export interface OverviewListener {
  goBackTo(depth: number): void;
  /** Opens the same files again in another way. */
  reopen(changes: Partial<Opening>): void;
  addDisks(files: File[]): void;
  check(): void;
  select(member: Member): void;
}

export type Tone = "good" | "note" | "warning" | "error";

export function notice(tone: Tone, words: Child[], ...actions: Child[]): HTMLElement {
  const made = element(
    "div.notice",
    element("div.words", ...words),
    element("div.actions", ...actions),
  );
  made.dataset["tone"] = tone;
  return made;
}

export function shortList(lines: readonly string[]): HTMLElement {
  const more = lines.length - MOST_PROBLEMS_SHOWN;
  return element(
    "ul",
    ...lines.slice(0, MOST_PROBLEMS_SHOWN).map((line) => element("li", line)),
    more > 0 && element("li", `And ${number(more)} more.`),
  );
}

export class Overview {
  readonly #listener: OverviewListener;

  constructor(listener: OverviewListener) {
    this.#listener = listener;
  }

  drawTrail(trail: readonly Place[]): void {
    const steps = trail.map(({ summary }, depth) => {
      if (depth === trail.length - 1) return element("h1", summary.name);
      return button(summary.name, () => this.#listener.goBackTo(depth));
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
      !summary.report && summary.kind === "files" && this.#disksOffer(place),
      waiting > 0 &&
        !isChecking &&
        notice(
          "note",
          [`Checking stopped with ${number(waiting)} to go.`],
          button("Check the rest", check),
        ),
    );

    const doubtful = tally.get("doubtful") ?? 0;
    const locked = (tally.get("locked") ?? 0) + doubtful;
    if (isChecking && locked === 0) return;
    byId("unlock", HTMLFormElement).hidden = locked === 0;
    const who = counted(locked, place.holdsMembers ? "member" : "archive");
    byId("unlock-reason", HTMLLabelElement).textContent =
      place.opening.passwords.length === 0
        ? `${who} ${locked === 1 ? "needs" : "need"} a password.`
        : `That password does not open ${who}${doubtful ? ", or the data is damaged" : ""}.`;
  }

  #reopenButton(label: string, changes: Partial<Opening>, isPrimary = false): HTMLElement {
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
      a.name.localeCompare(b.name, "en", { numeric: true }),
    );
    return notice(
      "note",
      [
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
      choose("many", (files) => {
        this.#listener.reopen({ mode: "repair", copies: [...opening.copies, ...files] });
      });
    };
    const addMapfile = () => {
      choose("one", ([mapfile = null]) => {
        this.#listener.reopen({ mode: "repair", mapfile });
      });
    };
    const helpers = [...opening.copies, ...(opening.mapfile ? [opening.mapfile] : [])];
    const made = notice(
      report.isComplete ? "good" : "warning",
      [
        element("h2", report.headline),
        element("ul", ...report.story.map((line) => element("li", line))),
        helpers.length > 0 &&
          element("p.aside", `Read with ${helpers.map((it) => it.name).join(", ")}.`),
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
