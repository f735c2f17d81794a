// A damaged archive goes straight to recovery, which explains, draws and saves what it found.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import {
  SAMPLE,
  create,
  crcOf,
  prose,
  put,
  report,
  run,
  stored,
  withHole,
} from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const sample = readFileSync(SAMPLE);
const STORY = prose(5, 40_000);

test("the damaged sample is mended as far as it goes, and wholly with a copy", async ({ tool }) => {
  await tool.button("a damaged one").click();
  await expect(tool.verdicts).toHaveText(["Repaired", "OK", "OK", "OK", /^\d+% known$/]);
  await expect(tool.report).toContainText("5 members: 3 intact, 1 repaired, 1 partial");
  await expect(tool.report).toContainText("cut short");
  await expect(tool.report).toContainText("Flipped bit: 1 member, 1 back");
  await expect(tool.report.locator(".key")).toContainText([
    "Intact",
    "Repaired",
    "Partial",
    "Lost",
  ]);
  expect(crcOf((await tool.save("README.TXT")).bytes)).toBe("c15e19ab");

  const partial = await tool.save("DOCS/DISKS.TXT", "Save what is left");
  expect(partial.name).toBe("DISKS.TXT.partial");
  await expect(tool.pane.locator(".key")).toContainText(["Known", "Lost"]);
  await expect(tool.content).toContainText("WHAT A FLOPPY DISK HOLDS");

  const { path } = await tool.saveAll();
  run(".", "unzip", "-t", path);
  expect(report("test", path).map(({ name }) => name)).not.toContain("DOCS/DISKS.TXT");
  await expect(tool.message).toContainText("DOCS/DISKS.TXT");

  await tool.choose({ "COPY.ZIP": withHole(sample, 100, 300) }, "Add another copy…");
  await expect(tool.report).toContainText("5 members: 3 intact, 2 repaired");
  expect(crcOf((await tool.save("DOCS/DISKS.TXT")).bytes)).toBe("3ac21936");
});

test("a flipped bit behind a sound directory is found and undone", async ({ tool }) => {
  const damaged = Buffer.from(sample);
  damaged.writeUInt8(damaged.readUInt8(800) ^ 16, 800);
  await tool.choose({ "FLIP.ZIP": damaged });
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK", "Repaired", "OK"]);
  await expect(tool.pane).toContainText("three methods that PKZIP gave up");
  await tool.report.locator("[data-region=repaired]").first().click();
  await expect(tool.pane).toContainText(/bit 4 in the data at file offset 800/);
  const sums = (path: string) =>
    report("test", path).map(({ name, crc32, status }) => [name, crc32, status]);
  expect(sums((await tool.saveAll()).path)).toEqual(sums(SAMPLE));
});

test("a transfer in text mode is undone and explained", async ({ tool }) => {
  const archive = create(tool.folder, { "STORY.TXT": STORY.subarray(0, 6000) }, "-m", "implode");
  const mangled = Buffer.from(archive.toString("latin1").replaceAll("\n", "\r\n"), "latin1");
  await tool.choose({ "TEXT.ZIP": mangled });
  await expect(tool.report).toContainText("LF turned into CR LF");
  expect((await tool.save("STORY.TXT")).bytes.equals(STORY.subarray(0, 6000))).toBe(true);
});

test("a mapfile locates a hole, and the known bytes are the program's", async ({ tool }) => {
  const archive = create(tool.folder, { "STORY.TXT": STORY }, "-m", "store");
  // In stored data, nothing shows where stale bytes are.
  prose(9, 512).copy(archive, 0x2000);
  const mapfile = `0 +\n0 0x2000 +\n0x2000 0x200 -\n0x2200 ${archive.length - 0x2200} +\n`;
  const [path = "", map = ""] = put(tool.folder, { "HOLE.ZIP": archive, "hole.map": mapfile });
  await tool.choose([path]);
  await expect(tool.verdicts).toHaveText(["Only likely"]);

  await tool.choose({ "bad.map": "0 +\nnot a line\n" }, "Add a mapfile…");
  await expect(tool.message).toContainText(/bad\.map.*line 2/);
  await tool.choose([map], "Add a mapfile…");
  await expect(tool.verdicts).toHaveText([/^\d+% known$/]);
  const { bytes } = await tool.save("STORY.TXT", "Save what is left");
  const known = report("recover", path, "--map", map)[0]?.known ?? [];
  const count = known.reduce((sum, [start, end]) => sum + end - start, 0);
  expect(count).toBeGreaterThan(0.6 * STORY.length);
  await expect(tool.verdicts).toHaveText([`${Math.floor((100 * count) / STORY.length)}% known`]);
  for (const [start, end] of known) {
    expect(bytes.subarray(start, end).equals(STORY.subarray(start, end))).toBe(true);
  }
});

test("a damaged archive asks for its password", async ({ tool }) => {
  const archive = readFileSync(join(SAMPLE, "../zipcrypto.zip"));
  await tool.choose({ "CUT.ZIP": archive.subarray(0, archive.indexOf("PK\x01\x02")) });
  await expect(tool.verdicts).toHaveText(["Locked", "Locked"]);
  await tool.unlock("sesame");
  await expect(tool.verdicts).toHaveText(["OK", "OK"]);
});

test("the code page renames what was recovered, and what is saved of it", async ({
  tool,
  page,
}) => {
  const archive = stored([["\x8c\x88\x90.TXT", "peace"]]);
  await tool.choose({ "CUT.ZIP": archive.subarray(0, archive.indexOf("PK\x01\x02")) });
  await expect(tool.names).toHaveText(["îêÉ.TXT"]);
  await page.getByLabel("Code page").selectOption("cp866");
  await expect(tool.names).toHaveText(["МИР.TXT"]);
  expect(report("test", (await tool.saveAll()).path)[0]?.name).toBe("МИР.TXT");
});
