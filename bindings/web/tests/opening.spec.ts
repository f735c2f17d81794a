// The kinds of input: samples, drops, self-extractors, sets, nested archives and disk images.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { FIXTURES, SAMPLE, create, noise, prose, put, run, stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const sample = readFileSync(SAMPLE);
const BIG = noise(1, 150_000);

/** Makes SET.z01, SET.z02 and SET.zip in `folder`, and returns their paths. */
function splitSet(folder: string): string[] {
  put(folder, { "FIRST.TXT": prose(1, 2000), "BIG.BIN": BIG, "LAST.TXT": prose(2, 2000) });
  run(folder, "zip", "-s", "64k", "SET.zip", "FIRST.TXT", "BIG.BIN", "LAST.TXT");
  const parts = readdirSync(folder).filter((name) => name.startsWith("SET."));
  return parts.sort().map((name) => join(folder, name));
}

test("the sample opens with its comment", async ({ tool }) => {
  await tool.button("Try the sample").click();
  await expect(tool.tally).toContainText("5 OK");
  await expect(tool.pane).toContainText("three methods that PKZIP gave up in 1993");
  await expect(tool.row("README.TXT")).toHaveText(/implode\s*641\s*1990-03-15 12:30\s*OK/);
});

test("a dropped file opens", async ({ tool, page }) => {
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], "DROPPED.ZIP"));
      return transfer;
    },
    [...sample],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("DROPPED.ZIP");
  await expect(tool.tally).toContainText("5 OK");
});

test("a self-extractor opens", async ({ tool }) => {
  await tool.choose({ "SETUP.EXE": Buffer.concat([Buffer.from("MZ"), noise(2, 9000), sample]) });
  await expect(tool.tally).toContainText("5 OK");
  await expect(tool.report).toBeHidden();
});

test("files that are no archive get a message, and the page goes on", async ({ tool }) => {
  await tool.choose({ "LETTER.ZIP": prose(1, 5000) });
  await expect(tool.message).toContainText("LETTER.ZIP is not a ZIP archive: it is plain text.");
  await tool.choose({ "EMPTY.ZIP": "" });
  await expect(tool.message).toContainText("EMPTY.ZIP is not a ZIP archive: it is empty.");
  await tool.choose([SAMPLE]);
  await expect(tool.tally).toContainText("5 OK");
  await expect(tool.message).toBeHidden();
  await tool.choose({ "OTHER.RAR": Buffer.concat([Buffer.from("Rar!\x1a\x07\0"), noise(1, 500)]) });
  await expect(tool.message).toContainText("its format is RAR");
  expect((await tool.save("README.TXT")).bytes.length).toBe(641);
});

test("an archive without members says so", async ({ tool, page }) => {
  await tool.choose({ "NONE.ZIP": stored([]) });
  await expect(page.getByText("There is nothing in it.")).toBeVisible();
});

test("the parts of a split set open as one archive", async ({ tool }) => {
  await tool.choose(splitSet(tool.folder).reverse());
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK"]);
  expect((await tool.save("BIG.BIN")).bytes.equals(BIG)).toBe(true);
});

test("a missing part is named, and can be added", async ({ tool }) => {
  const [first = "", second = "", last = ""] = splitSet(tool.folder);
  await tool.choose([first, last]);
  await expect(tool.report).toContainText(/disk 2 is missing/i);
  await tool.choose([second], "Add the missing parts…");
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK"]);
});

test("floppies under any names open as one archive", async ({ tool }) => {
  const disks = splitSet(tool.folder).map(
    (path, at) => [`DISK${at + 9}.DAT`, readFileSync(path)] as const,
  );
  await tool.choose(Object.fromEntries(disks));
  await tool.button("Open as one archive").click();
  await expect(tool.names).toHaveText(["FIRST.TXT", "BIG.BIN", "LAST.TXT"]);
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK"]);
});

test("the images of a spanned set open as one archive, in the order of their labels", async ({
  tool,
}) => {
  const { folder } = tool;
  const images = splitSet(folder).map((part, at) => {
    const image = join(folder, `${"CAB".charAt(at)}.IMG`);
    run(folder, "mformat", "-C", "-f", "360", "-v", `PKBACK# 00${at + 1}`, "-i", image);
    run(folder, "mcopy", "-i", image, part, "::BACKUP.ZIP");
    return image;
  });
  await tool.choose(images);
  await tool.button("Open as one archive").click();
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK"]);
  expect((await tool.save("BIG.BIN")).bytes.equals(BIG)).toBe(true);
});

test("several archives are listed and checked, and each opens", async ({ tool }) => {
  const others = put(tool.folder, {
    "NOTES.TXT": prose(1, 100),
    "CUT.ZIP": sample.subarray(0, 900),
  });
  await tool.choose([SAMPLE, ...others, ...splitSet(tool.folder)]);
  await expect(tool.verdicts).toHaveText(["OK", "Not a ZIP", "Damaged", "OK"]);
  await tool.row("SET.zip").dblclick();
  await expect(tool.tally).toContainText("3 OK");
  await tool.button("6 files").click();
  await expect(tool.rows).toHaveCount(4);
});

test("nested archives open in place, and the trail leads back", async ({ tool, page }) => {
  const middle = create(tool.folder, { "INNER.DAT": sample }, "-m", "shrink");
  await tool.choose({
    "OUTER.ZIP": stored([
      ["A/MIDDLE.ZIP", middle],
      ["B.TXT", "b"],
    ]),
  });
  await tool.row("A/MIDDLE.ZIP").dblclick();
  await tool.row("INNER.DAT").click();
  await tool.button("Open").click();
  await expect(page.locator("#trail > *")).toHaveText(["OUTER.ZIP", "MIDDLE.ZIP", "INNER.DAT"]);
  expect((await tool.save("FILE_ID.DIZ")).bytes.toString()).toContain("THE OLDZIP SAMPLE");
  await tool.button("OUTER.ZIP").click();
  await expect(tool.names).toHaveText(["A/MIDDLE.ZIP", "B.TXT"]);
});

test("a split set within an archive opens from any part", async ({ tool }) => {
  const parts = splitSet(tool.folder).map(
    (path) => [`X/${path.slice(-7)}`, readFileSync(path)] as const,
  );
  await tool.choose({ "OUTER.ZIP": stored(parts) });
  await tool.row("X/SET.z01").dblclick();
  await expect(tool.names).toHaveText(["FIRST.TXT", "BIG.BIN", "LAST.TXT"]);
  await expect(tool.verdicts).toHaveText(["OK", "OK", "OK"]);
});

test("a wrong password is refused, and the right one opens", async ({ tool, page }) => {
  await tool.choose([join(FIXTURES, "zipcrypto.zip")]);
  await expect(page.getByLabel("2 members need a password.")).toBeFocused();
  await tool.unlock("barley");
  await expect(page.getByText("That password does not open 2 members")).toBeVisible();
  await tool.unlock("sesame");
  await expect(tool.verdicts).toHaveText(["OK", "OK"]);
  await expect(page.getByPlaceholder("Password")).toBeHidden();
  await expect(page.getByRole("grid")).toBeFocused();
});

test("a floppy image lists its files, and gives up a deleted archive", async ({ tool }) => {
  const { folder } = tool;
  put(folder, {
    "A.ZIP": sample,
    "NOTES.TXT": "notes\r\n",
    "GONE.ZIP": stored([["OLD.TXT", prose(3, 900)]]),
  });
  run(folder, "mformat", "-C", "-f", "1440", "-v", "GAMES", "-i", "disk.img");
  run(folder, "mcopy", "-i", "disk.img", "A.ZIP", "NOTES.TXT", "GONE.ZIP", "::");
  run(folder, "mdel", "-i", "disk.img", "::GONE.ZIP");
  await tool.choose([join(folder, "disk.img")]);
  await expect(tool.verdicts).toHaveText(["OK", "Not a ZIP"]);
  await expect(tool.pane).toContainText(/FAT12.*GAMES/);
  const all = await tool.saveAll();
  expect(run(".", "unzip", "-p", all.path, "A.ZIP").equals(sample)).toBe(true);
  await tool.row("A.ZIP").dblclick();
  await expect(tool.tally).toContainText("5 OK");
  await tool.button("disk.img").click();
  await tool.button("Search for lost archives").click();
  await expect(tool.rows.filter({ hasText: "OLD.TXT" })).toContainText("OK");
});

test("a mapfile shows which loose file lies on a bad sector", async ({ tool }) => {
  const { folder } = tool;
  // On a floppy of 360 KB the first file starts at 6144, so this is its second sector.
  const [map = ""] = put(folder, {
    "disk.map": "0 +\n0 6656 +\n6656 512 -\n7168 361472 +\n",
    "LONG.TXT": "x".repeat(2048),
    "NOTES.TXT": "notes\r\n",
  });
  run(folder, "mformat", "-C", "-f", "360", "-i", "disk.img");
  run(folder, "mcopy", "-i", "disk.img", "LONG.TXT", "NOTES.TXT", "::");
  await tool.choose([join(folder, "disk.img")]);
  await expect(tool.verdicts).toHaveText(["Not a ZIP", "Not a ZIP"]);
  await tool.choose([map], "Add a mapfile…");
  await expect(tool.verdicts).toHaveText(["75% known", "Not a ZIP"]);
  await tool.row("LONG.TXT").click();
  await expect(tool.pane).toContainText("512 bytes on bad sectors");
  await expect(tool.button("Save what is left")).toBeVisible();
});

test("an archive on a CD image opens", async ({ tool }) => {
  put(tool.folder, { "cd/GAMES/A long name.zip": sample });
  run(tool.folder, "genisoimage", "-quiet", "-J", "-o", "cd.iso", "cd");
  await tool.choose([join(tool.folder, "cd.iso")]);
  await tool.row("GAMES/A long name.zip").dblclick();
  await expect(tool.tally).toContainText("5 OK");
});
