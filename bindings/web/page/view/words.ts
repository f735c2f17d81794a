// Numbers and verdicts as people read them.

import type { Check, Verdict } from "../protocol.ts";

const NUMBERS = new Intl.NumberFormat("en");

export function number(value: number): string {
  return NUMBERS.format(value);
}

export function counted(count: number, noun: string): string {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  if (bytes < 10_000) return counted(bytes, "byte");
  const power = Math.min(Math.floor(Math.log10(bytes) / 3), 4);
  const value = bytes / 1000 ** power;
  return `${value.toFixed(value < 100 ? 1 : 0)} ${"kMGT".charAt(power - 1)}B`;
}

/** The worst comes first, which is also how the table sorts them. */
export const VERDICTS: Readonly<Record<Verdict, string>> = {
  lost: "Lost",
  damaged: "Damaged",
  partial: "Partial",
  doubtful: "Failed",
  locked: "Locked",
  unchecked: "Unchecked",
  repaired: "Repaired",
  ok: "OK",
  plain: "Not a ZIP",
};

export function verdictLabel(check: Check | null): string {
  if (!check) return "Waiting";
  if (check.knownPercent !== null) return `${check.knownPercent || "<1"}% known`;
  return check.amounts?.likely ? "Only likely" : VERDICTS[check.verdict];
}

export function isProblem(check: Check | null): boolean {
  return check !== null && check.verdict !== "ok" && check.verdict !== "plain";
}

/** A file's name at its start, known by a dot or a colon, keeps its spelling. */
export function sentence(phrase: string): string {
  if (/[.!?]$/.test(phrase)) return phrase;
  const startsWithName = /^[^\s.:]*[.:]/.test(phrase);
  return startsWithName ? `${phrase}.` : `${phrase.charAt(0).toUpperCase()}${phrase.slice(1)}.`;
}

/** The last part of a member's path. */
export function baseName(path: string): string {
  return path.split("/").findLast(Boolean) ?? "unnamed";
}
