// What no CRC guards: that no member is missing, that a name is right, and that a password is.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { FIXTURES, SAMPLE, noise, put, report, run, stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const sample = readFileSync(SAMPLE);
/** The password `outer` passes the check byte of its first member, and of no other. */
const encrypted = readFileSync(join(FIXTURES, "pkzip/pkzip110-ex-password.zip"));

/** A set of four parts. Each of the three members `M1` to `M3` lies whole on one of the first three. */
function splitSet(folder: string): string[] {
  const sizes = { M1: 20_000, X1: 50_000, M2: 40_000, X2: 30_000, M3: 40_000, X3: 30_000 };
  const contents = Object.entries(sizes).map(
    ([name, size], at) => [name, noise(at, size)] as const,
  );
  put(folder, Object.fromEntries(contents));
  run(folder, "zip", "-0", "-s", "64k", "SET.zip", ...Object.keys(sizes));
  return ["z01", "z02", "z03", "zip"].map((extension) => join(folder, `SET.${extension}`));
}

test("an archive that is cut between two members is not called whole", async ({ tool }) => {
  await tool.choose({ "CUT.ZIP": sample.subarray(0, sample.lastIndexOf("PK\x03\x04")) });
  await expect(tool.report).toContainText("4 members: 4 intact. Others may be missing");
  await expect(tool.report).toHaveAttribute("data-tone", "warning");
  await tool.saveAll();
  await expect(tool.message).toContainText("There may have been more members");
  await tool.choose([SAMPLE], "Add another copy…");
  await expect(tool.rows).toHaveCount(5);
  await expect(tool.report).toHaveAttribute("data-tone", "good");
});

test("a name that the two records spell differently is not saved in silence", async ({ tool }) => {
  const archive = stored([["README.TXT", "text"]]);
  archive.write("F", archive.lastIndexOf("README") + 5);
  await tool.choose({ "NAME.ZIP": archive });
  await expect(tool.page.locator("#notices")).toContainText(
    "READMF.TXT is README.TXT in its local",
  );
  await tool.save("READMF.TXT");
  await expect(tool.message).toContainText("Its local header calls it README.TXT.");
  await tool.saveAll();
  await expect(tool.message).toContainText("READMF.TXT: its old local header called it README.TXT");
});

for (const [missing, sound] of [
  [0, ["M2", "X2", "M3", "X3"]],
  [1, ["M1", "M3", "X3"]],
] as const) {
  test(`without part ${missing + 1}, the map shows the sound members as such`, async ({ tool }) => {
    await tool.choose(splitSet(tool.folder).toSpliced(missing, 1));
    await expect(tool.report).toContainText(`is missing (SET.z0${missing + 1})`);
    const cells = await tool.report.locator(".strip [data-region=intact]").all();
    const titles = await Promise.all(cells.map((cell) => cell.getAttribute("title")));
    expect(titles.map((title) => title?.split("\n")[0])).toEqual(sound);
  });
}

test("without part 1, the end of a member on part 2 is not drawn as lost", async ({ tool }) => {
  put(tool.folder, { A: noise(1, 53_000), B: noise(2, 56_000), C: noise(3, 59_000) });
  run(tool.folder, "zip", "-0", "-s", "64k", "SET.zip", "A", "B", "C");
  await tool.choose(["SET.z02", "SET.zip"].map((name) => join(tool.folder, name)));
  await expect(tool.report).toContainText("is missing (SET.z01)");
  const strip = await tool.report.locator(".strip").boundingBox();
  const lost = await tool.report.locator(".strip [data-region=lost]").all();
  const widths = await Promise.all(lost.map(async (cell) => (await cell.boundingBox())?.width));
  expect(widths.length).toBeGreaterThan(0);
  for (const width of widths) expect(width).toBeLessThan((strip?.width ?? 0) / 20);
});

test("any parts of a set are read together, and the missing ones are named", async ({ tool }) => {
  const [, second = "", third = "", last = ""] = splitSet(tool.folder);
  await tool.choose([second, third]);
  await expect(tool.report).toContainText(/SET\.z01.*SET\.zip/);
  await expect(tool.row("X2")).toContainText("OK");
  await tool.choose([last]);
  await expect(tool.report).toContainText(/last part of a set.*SET\.z01/);
});

test("a password that the other members reject is wrong", async ({ tool, page }) => {
  const cut = encrypted.subarray(0, encrypted.indexOf("PK\x01\x02"));
  for (const [name, bytes] of Object.entries({ "WHOLE.ZIP": encrypted, "CUT.ZIP": cut })) {
    await tool.choose({ [name]: bytes });
    await expect(tool.trail).toHaveText([name]);
    await tool.unlock("outer");
    await expect(page.getByLabel("That password does not open 8 members.")).toBeVisible();
    await expect(tool.tally).toContainText("8 locked");
    await expect(tool.button("Recover")).toBeHidden();
    await tool.unlock("Sesame1");
    await expect(tool.tally).toContainText("8 OK");
  }
});

test("the password field stays while an encrypted member fails", async ({ tool, page }) => {
  // With its first member alone, nothing can show `outer` to be wrong.
  await tool.choose({ "ONE.ZIP": encrypted.subarray(0, encrypted.indexOf("PK\x03\x04", 4)) });
  await tool.unlock("outer");
  await expect(tool.verdicts).toHaveText(["Lost"]);
  await expect(page.getByLabel("1 encrypted member has not checked out.")).toBeVisible();
  await tool.unlock("Sesame1");
  await expect(tool.verdicts).toHaveText(["OK"]);
});

test("a double click saves once", async ({ tool, page }) => {
  const names: string[] = [];
  page.on("download", (download) => names.push(download.suggestedFilename()));
  await tool.choose([SAMPLE]);
  await tool.row("README.TXT").click();
  // The pause lets the first click's work end before the second click.
  await tool.saved(() => tool.button("Save").dblclick({ delay: 150 }));
  await tool.saved(() => tool.button("Save all as ZIP").dblclick());
  await tool.save("FILE_ID.DIZ");
  expect(names).toEqual(["README.TXT", "sample-repacked.zip", "FILE_ID.DIZ"]);
});

test("a volume label is not saved as a file", async ({ tool }) => {
  const archive = stored([
    ["A.TXT", "text"],
    ["MYDISK", ""],
  ]);
  // APPNOTE 4.4.15: the external attributes are DOS's, in which 8 marks a label.
  archive.writeUInt8(8, archive.lastIndexOf("PK\x01\x02") + 38);
  await tool.choose({ "LABEL.ZIP": archive });
  await tool.row("MYDISK").click();
  await expect(tool.button("Save")).toBeHidden();
  expect(report("test", (await tool.saveAll()).path).map(({ name }) => name)).toEqual(["A.TXT"]);
  await expect(tool.message).toContainText(/Saved 1 member.*The volume label is no file/);
});
