// Mapfiles and copies: whose they are, how far they reach, and taking them away.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { SAMPLE, create, prose, put, report, run, stored, withHole } from "./support/inputs.ts";
import { type Tool, expect, test } from "./support/page.ts";

const sample = readFileSync(SAMPLE);
const STORY = prose(5, 40_000);
const FLOPPY_SIZE = 368_640;
/** On a floppy of 360 KB the first file starts at 6144, so this lies well within that. */
const BAD_SECTOR = 16_384;

function mapWithBadSector(start: number, size: number): string {
  return `0 +\n0 ${start} +\n${start} 512 -\n${start + 512} ${size - start - 512} +\n`;
}

/** A floppy with one file, which has stale bytes in a bad sector. Gives the image and its map. */
function rescuedFloppy(folder: string, name: string, content: Buffer): [string, string] {
  put(folder, { [name]: content });
  run(folder, "mformat", "-C", "-f", "360", "-i", "disk.img");
  run(folder, "mcopy", "-i", "disk.img", name, "::");
  const bytes = readFileSync(join(folder, "disk.img"));
  prose(9, 512).copy(bytes, BAD_SECTOR);
  const [image = "", map = ""] = put(folder, {
    "disk.img": bytes,
    "disk.map": mapWithBadSector(BAD_SECTOR, FLOPPY_SIZE),
  });
  return [image, map];
}

function floppyWithArchive({ folder }: Tool): [string, string] {
  return rescuedFloppy(folder, "A.ZIP", create(folder, { "STORY.TXT": STORY }, "-m", "store"));
}

/** The member must have just the known bytes that the program gives it, and those must be right. */
async function expectKnownAsByProgram(tool: Tool, image: string, map: string): Promise<void> {
  const known = report("recover", `${image}!A.ZIP`, "--map", map)[0]?.known ?? [];
  expect(known).toHaveLength(2);
  const count = known.reduce((sum, [start, end]) => sum + end - start, 0);
  // The archive's own row on the image may show the same share, before the recovery has ended.
  await expect(tool.report).toBeVisible();
  await expect(tool.verdicts).toContainText([`${Math.floor((100 * count) / STORY.length)}% known`]);
  const { bytes } = await tool.save("STORY.TXT", "Save what is left");
  for (const [start, end] of known) {
    expect(bytes.subarray(start, end).equals(STORY.subarray(start, end))).toBe(true);
  }
}

test("a floppy's map that is added within an archive goes to the floppy", async ({ tool }) => {
  const [image, map] = floppyWithArchive(tool);
  await tool.choose([image]);
  await tool.row("A.ZIP").dblclick();
  await expect(tool.report).toBeVisible();
  await tool.choose([map], "Add a mapfile…");
  await expectKnownAsByProgram(tool, image, map);
  await expect(tool.trail).toHaveText(["disk.img", "A.ZIP"]);

  await tool.button("Remove disk.map, the map of disk.img").click();
  await expect(tool.verdicts).not.toContainText(["% known"]);
  await tool.choose([map], "Add a mapfile…");
  await expect(tool.verdicts).toContainText(["% known"]);
  await tool.button("disk.img").click();
  await expect(tool.row("A.ZIP")).toContainText("% known");
});

test("an image and its map that are dropped together go together", async ({ tool }) => {
  const [image, map] = floppyWithArchive(tool);
  await tool.choose([map, image]);
  await expect(tool.trail).toHaveText(["disk.img"]);
  await tool.row("A.ZIP").dblclick();
  await expectKnownAsByProgram(tool, image, map);
});

test("a map that fits neither the image nor the archive is refused", async ({ tool }) => {
  const [image] = floppyWithArchive(tool);
  await tool.choose([image]);
  await tool.row("A.ZIP").dblclick();
  await expect(tool.report).toBeVisible();
  await tool.choose({ "other.map": mapWithBadSector(8192, 163_840) }, "Add a mapfile…");
  await expect(tool.message).toContainText(/disk\.img: the mapfile is shorter.*A\.ZIP: .* longer/);
  await expect(tool.verdicts).not.toContainText(["% known"]);
});

test("a floppy's map is not used for an archive that was copied off it", async ({ tool }) => {
  const [, map] = floppyWithArchive(tool);
  const archive = run(tool.folder, "mcopy", "-i", "disk.img", "::A.ZIP", "-");
  await tool.choose([...put(tool.folder, { "B.ZIP": archive }), map]);
  await expect(tool.report).toContainText("1 partial");
  await expect(tool.message).toContainText("disk.map is not used. B.ZIP: the mapfile is longer");
  await expect(tool.verdicts).not.toContainText(["% known"]);
});

test("a file on an image within a partial member does not pass for whole", async ({ tool }) => {
  const [image] = rescuedFloppy(tool.folder, "STORY.TXT", STORY);
  const archive = stored([["DISK.IMG", readFileSync(image)]]);
  await tool.choose({
    "OUTER.ZIP": withHole(archive, 20_480, 20_992),
    "OUTER.map": mapWithBadSector(20_480, archive.length),
  });
  await expect(tool.report).toContainText("1 partial");
  await tool.row("DISK.IMG").dblclick();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "DISK.IMG"]);
  await expect(tool.tally).toContainText("1 partial");
  expect((await tool.save("STORY.TXT", "Save what is left")).name).toBe("STORY.TXT.partial");
});

test("copies that are dropped together mend each other, until removed", async ({ tool }) => {
  await tool.choose({ "A.ZIP": withHole(sample, 100, 300), "B.ZIP": withHole(sample, 700, 900) });
  await tool.row("A.ZIP").dblclick();
  await expect(tool.report).toContainText("5 members: 4 intact, 1 repaired");
  await tool.button("Remove B.ZIP as a copy").click();
  await expect(tool.report).toContainText(/4 intact, 1 (partial|lost)/);
  await expect(tool.button("Remove B.ZIP as a copy")).toBeHidden();
});

test("a copy that is added with its map takes that map", async ({ tool }) => {
  await tool.choose({ "A.ZIP": withHole(sample, 100, 300) });
  const copy = withHole(sample, 1024, 1536);
  await tool.choose(
    { "B.ZIP": copy, "B.map": mapWithBadSector(1024, copy.length) },
    "Add another copy…",
  );
  await expect(tool.report).toContainText("5 members: 4 intact, 1 repaired");
  await expect(tool.page.locator("#aids li")).toHaveText([
    "Read with B.ZIP and its map B.map as a copy Remove",
  ]);
});

test("an archive's map that is added within a partial member goes to it", async ({ tool }) => {
  const outer = stored([["INNER.ZIP", stored([["STORY.TXT", STORY]])]]);
  prose(9, 512).copy(outer, BAD_SECTOR);
  await tool.choose({ "OUTER.ZIP": outer });
  await expect(tool.report).toContainText("1 partial");
  await tool.row("INNER.ZIP").dblclick();
  await expect(tool.row("STORY.TXT")).toBeVisible();
  await expect(tool.report).toBeVisible();
  await tool.choose({ "rescue.map": mapWithBadSector(BAD_SECTOR, outer.length) }, "Add a mapfile…");
  await expect(tool.button("Remove rescue.map, the map of OUTER.ZIP")).toBeVisible();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "INNER.ZIP"]);
  await expect(tool.verdicts).toHaveText(["98% known"]);
});

test("a problem that starts with a file's name keeps its spelling", async ({ tool, page }) => {
  await tool.choose(rescuedFloppy(tool.folder, "STORY.TXT", STORY));
  await expect(page.locator("#notices")).toContainText("disk.img!STORY.TXT: it has 512 bytes");
});
