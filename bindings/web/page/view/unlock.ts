// The field for a password. It stays for as long as anything encrypted has not checked out.

import type { Member, Place } from "../place.ts";
import { byId } from "./dom.ts";
import { counted } from "./words.ts";

function isLocked({ check }: Member): boolean {
  return check?.verdict === "locked" || check?.verdict === "doubtful";
}

/** Only a CRC proves a password right. No password helps where the cipher is not supported. */
function mayNeedPassword({ row, check }: Member): boolean {
  return row.cipher !== "" && !["ok", "repaired", "unchecked"].includes(check?.verdict ?? "");
}

function reason(place: Place, locked: readonly Member[], unproven: readonly Member[]): string {
  const noun = place.holdsMembers ? "member" : "archive";
  if (locked.length === 0) {
    const who = counted(unproven.length, `encrypted ${noun}`);
    return `${who} ${unproven.length === 1 ? "has" : "have"} not checked out. A password may help.`;
  }
  const who = counted(locked.length, noun);
  if (!place.wanted.hasOwnPassword) {
    return `${who} ${locked.length === 1 ? "needs" : "need"} a password.`;
  }
  const isDoubtful = locked.some(({ check }) => check?.verdict === "doubtful");
  return `That password does not open ${who}${isDoubtful ? ", or the data is damaged" : ""}.`;
}

/** `isChecking` is whether the members without a verdict are about to get one. */
export function drawUnlock(place: Place, isChecking: boolean): void {
  const locked = place.members.filter(isLocked);
  if (isChecking && locked.length === 0 && place.members.some(({ check }) => !check)) return;
  const unproven = place.members.filter(mayNeedPassword);
  byId("unlock", HTMLFormElement).hidden = locked.length + unproven.length === 0;
  byId("unlock-reason", HTMLLabelElement).textContent = reason(place, locked, unproven);
}
