// Says why a place was not opened, and offers any other way that could help.

import { Cancelled, EngineError } from "../engine.ts";
import type { Wanted } from "../place.ts";
import { button } from "./dom.ts";
import { showError, showMessage } from "./message.ts";
import { counted } from "./words.ts";

export function nameOf({ files, chosen }: Wanted): string {
  const input = files[chosen ?? (files.length === 1 ? 0 : -1)];
  return input?.file.name ?? counted(files.length, "file");
}

export function explainRefusal(
  error: unknown,
  wanted: Wanted,
  retry: (mode: Wanted["mode"]) => void,
): void {
  const name = nameOf(wanted);
  const reason = error instanceof EngineError ? error.reason : null;
  if (reason === "notArchive" && wanted.entrance.by === "search") {
    const detail = "All of it was searched, its free space too, and has no trace of a ZIP member.";
    showMessage("note", `There is no archive on ${name}.`, detail);
  } else if (reason === "notArchive" && wanted.areDisks) {
    showMessage(
      "error",
      "These files do not make an archive.",
      "Read in order, they have no ZIP member.",
    );
  } else if (reason === "notArchive" && error instanceof Error) {
    const detail =
      "It is no disk image either, and a search of all of it found no trace of a member.";
    showMessage("error", `${name} is ${error.message}.`, detail);
  } else if (reason === "foreign") {
    const search =
      wanted.mode === "read" && button("Search it for ZIP data", () => retry("repair"));
    const title = search ? "cannot be opened here" : "has no ZIP member that can be reached";
    showError(`${name} ${title}.`, error, search);
  } else if (error instanceof Cancelled && wanted.mode === "repair") {
    const detail = "Salvage is quicker: it takes only what checks out as it lies.";
    const salvage = button("Salvage", () => retry("salvage"));
    showMessage("note", `The recovery of ${name} was stopped.`, detail, salvage);
  } else {
    showError(`${name} could not be opened.`, error);
  }
}
