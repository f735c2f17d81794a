// Going from place to place: the browser's Back, and what must not come along.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import type { Page } from "@playwright/test";

import { FIXTURES, SAMPLE, prose, put, report, run, stored } from "./support/inputs.ts";
import { type Tool, expect, test } from "./support/page.ts";

const sample = readFileSync(SAMPLE);
const locked = readFileSync(join(FIXTURES, "zipcrypto.zip"));
const RUSSIAN = stored([["\x8c\x88\x90.TXT", "peace"]]);

function floppy({ folder }: Tool, files: Record<string, Buffer>, ...deleted: string[]): string {
  put(folder, files);
  run(folder, "mformat", "-C", "-f", "360", "-i", "disk.img");
  run(folder, "mcopy", "-i", "disk.img", ...Object.keys(files), "::");
  for (const name of deleted) run(folder, "mdel", "-i", "disk.img", `::${name}`);
  return join(folder, "disk.img");
}

async function expectDepth(page: Page, depth: number): Promise<void> {
  await expect.poll(() => page.evaluate(() => Number(history.state))).toBe(depth);
}

/** Has every worker spin for ever when it is asked for a repair, as if that were a very long one. */
async function makeRepairsEndless(page: Page): Promise<void> {
  const spin = (worker: { evaluate(script: string): Promise<unknown> }) =>
    worker.evaluate(`{
      const stringify = JSON.stringify;
      JSON.stringify = (value) => { while (value?.mode === "repair"); return stringify(value); };
    }`);
  await expect.poll(() => page.workers().length).toBe(1);
  await Promise.all(page.workers().map(spin));
}

/** Holds back each result whose JSON has `key`, for long enough that the user can act meanwhile. */
async function delayResults(page: Page, key: string): Promise<void> {
  await expect.poll(() => page.workers().length).toBe(1);
  await page.workers()[0]?.evaluate(`{
    const post = postMessage;
    self.postMessage = (message) => {
      const end = Date.now() + (JSON.stringify(message).includes('"${key}":') ? 1500 : 0);
      while (Date.now() < end);
      post(message);
    };
  }`);
}

test("Back leaves one nested archive at a time", async ({ tool, page }) => {
  await tool.choose({ "OUTER.ZIP": stored([["MIDDLE.ZIP", stored([["INNER.ZIP", sample]])]]) });
  await tool.row("MIDDLE.ZIP").dblclick();
  await tool.row("INNER.ZIP").dblclick();
  await expect(tool.tally).toContainText("5 OK");
  await page.goBack();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "MIDDLE.ZIP"]);
  await page.goBack();
  await expect(tool.trail).toHaveText(["OUTER.ZIP"]);

  await page.evaluate(
    () =>
      new Promise((resolve) => {
        addEventListener("popstate", resolve);
        history.forward();
      }),
  );
  await expectDepth(page, 0);
  await expect(tool.trail).toHaveText(["OUTER.ZIP"]);
});

test("the page's own ways back, and a reload, leave no dead step", async ({ tool, page }) => {
  await tool.choose({ "OUTER.ZIP": stored([["INNER.ZIP", sample]]) });
  await tool.row("INNER.ZIP").dblclick();
  await expectDepth(page, 1);
  await tool.button("OUTER.ZIP").click();
  await expectDepth(page, 0);
  await tool.row("INNER.ZIP").dblclick();
  await expect(tool.tally).toContainText("5 OK");
  await page.reload();
  await expectDepth(page, 0);
  await tool.button("Try the sample").click();
  await expect(tool.tally).toContainText("5 OK");
});

test("on a phone, Back leaves the preview and then the archive", async ({ tool, page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await tool.choose({ "OUTER.ZIP": stored([["INNER.ZIP", sample]]) });
  await tool.row("INNER.ZIP").click();
  await tool.button("Open").click();
  await tool.row("README.TXT").click();
  await expect(tool.content).toBeVisible();
  await expectDepth(page, 2);
  await page.goBack();
  await expect(tool.pane).toBeHidden();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "INNER.ZIP"]);
  await page.goBack();
  await expect(tool.trail).toHaveText(["OUTER.ZIP"]);
});

test("a search marks and names deleted archives, and Back leaves it", async ({ tool, page }) => {
  const files = { "LIVE.ZIP": stored([["NEW.TXT", "new"]]), "GONE.ZIP": RUSSIAN };
  const image = floppy(tool, files, "GONE.ZIP");
  await tool.choose([image]);
  await tool.button("Search for lost archives").click();
  await expect(tool.trail).toHaveText(["disk.img", "Search results"]);
  const rows = report("recover", image, "--disk-paths");
  const [live = "", gone = ""] = rows.map(({ folder, name }) => `${folder}/${name}`);
  expect([live, gone]).toEqual(["LIVE.ZIP.d/NEW.TXT", expect.stringMatching(/^deleted\//)]);
  await expect(tool.row(gone).locator(".tag")).toHaveText(["deleted"]);
  await expect(tool.row(live).locator(".tag")).toHaveCount(0);
  await page.goBack();
  await expect(tool.names).toHaveText(["LIVE.ZIP"]);
});

test("a search of a floppy without archives says just that", async ({ tool, page }) => {
  await tool.choose([floppy(tool, { "NOTES.TXT": prose(1, 900) })]);
  await tool.button("Search for lost archives").click();
  await expect(tool.message).toContainText("There is no archive on disk.img.");
  await expect(tool.names).toHaveText(["NOTES.TXT"]);
  await expectDepth(page, 0);
});

const WAYS_OUT: Record<string, (tool: Tool) => Promise<void>> = {
  async "going back"(tool) {
    await tool.page.goBack();
    await tool.row("GOOD.ZIP").dblclick();
    await expect(tool.tally).toContainText("5 OK");
  },
  async "opening another file"(tool) {
    await tool.choose([SAMPLE]);
    await expect(tool.tally).toContainText("5 OK");
  },
  async Salvage(tool) {
    await tool.button("Salvage without repairs").click();
    await expect(tool.report).toContainText("4 intact");
  },
};

for (const [way, leave] of Object.entries(WAYS_OUT)) {
  test(`${way} stops a recovery`, async ({ tool, page }) => {
    const members = [
      ["BAD.ZIP", Buffer.from(sample).fill(0, 100, 300)],
      ["GOOD.ZIP", sample],
    ] as const;
    await tool.choose({ "OUTER.ZIP": stored(members) });
    await expect(tool.tally).toContainText("2 OK");
    await makeRepairsEndless(page);
    await tool.row("BAD.ZIP").dblclick();
    await expect(page.getByRole("status").filter({ hasText: "Recovering BAD.ZIP" })).toBeVisible();
    await leave(tool);
  });
}

/** Enters an archive that has no directory, so that the outer one stays on view during recovery. */
async function startEnteringCutArchive(tool: Tool): Promise<void> {
  const members = [
    ["CUT.ZIP", sample.subarray(0, 1000)],
    ["GOOD.ZIP", sample],
    ["NOTE.TXT", "A note"],
  ] as const;
  await tool.choose({ "OUTER.ZIP": stored(members) });
  await expect(tool.tally).toContainText("3 OK");
  await makeRepairsEndless(tool.page);
  await tool.row("CUT.ZIP").dblclick();
  await expect(tool.page.locator("#status")).toContainText("Recovering CUT.ZIP");
}

test("opening the next member stops the recovery of the last", async ({ tool }) => {
  await startEnteringCutArchive(tool);
  await tool.row("GOOD.ZIP").dblclick();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "GOOD.ZIP"]);
});

test("a preview that waited for a recovery is shown after Back", async ({ tool, page }) => {
  await startEnteringCutArchive(tool);
  await tool.row("NOTE.TXT").click();
  await page.goBack();
  await expect(tool.content).toContainText("A note");
});

test("Save all does not take an archive that recovery is replacing", async ({ tool, page }) => {
  await makeRepairsEndless(page);
  await tool.choose({ "BAD.ZIP": Buffer.from(sample).fill(0, 100, 300) });
  await expect(page.locator("#status")).toContainText("Recovering BAD.ZIP");
  await expect(tool.button("Save all as ZIP")).toBeDisabled();
  await tool.button("Cancel").click();
  await tool.saveAll();
  await expect(tool.message).toContainText("Saved 4 members");
});

test("no recovery starts unasked under the outcome of Save all", async ({ tool, page }) => {
  const archive = stored([["A.TXT", "text"]]);
  archive.write("n", archive.indexOf("text"));
  // This presses the button as soon as it is there, and so before the damage is found.
  await page.evaluate(`new MutationObserver(() => document.getElementById("save-all").click())
    .observe(document.getElementById("workspace"), { attributes: true })`);
  await tool.choose({ "FLIP.ZIP": archive });
  await expect(tool.message).toContainText("nothing sound to save");
  await expect(page.locator("body")).not.toHaveClass("busy");
  await expect(tool.verdicts).toHaveText(["Damaged"]);
  await tool.button("Recover").click();
  await expect(tool.verdicts).toHaveText(["Repaired"]);
  await expect(tool.message).toBeHidden();
});

test("a double click opens a member whose check is still out", async ({ tool, page }) => {
  await delayResults(page, "verdict");
  await tool.choose({ "OUTER.ZIP": stored([["INNER.ZIP", sample]]) });
  await tool.row("INNER.ZIP").dblclick();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "INNER.ZIP"]);
});

test("a move that waited for a save leaves its message on view", async ({ tool, page }) => {
  await delayResults(page, "written");
  await tool.choose({ "OUTER.ZIP": stored([["INNER.ZIP", sample]]) });
  await expect(tool.tally).toContainText("1 OK");
  await tool.button("Save all as ZIP").click();
  await tool.row("INNER.ZIP").dblclick();
  await expect(tool.tally).toContainText("5 OK");
  await expect(tool.message).toContainText("Saved 1 member as OUTER-repacked.zip.");
});

test("floppies that hold no archive together are not called no images", async ({ tool }) => {
  const image = readFileSync(floppy(tool, { "NOTES.TXT": prose(1, 900) }));
  await tool.choose({ "1.img": image, "2.img": image });
  await tool.button("Open as one archive").click();
  await expect(tool.message).toContainText("These files do not make an archive.");
  await expect(tool.message).not.toContainText("no disk image");
});

test("a code page stays with the archive that it was chosen for", async ({ tool, page }) => {
  const codePage = page.getByLabel("Code page");
  await tool.choose({ "OUTER.ZIP": stored([["\x8c\x88\x90.ZIP", RUSSIAN]]) });
  await codePage.selectOption("cp866");
  await tool.row("МИР.ZIP").dblclick();
  await expect(tool.names).toHaveText(["îêÉ.TXT"]);
  await expect(codePage).toHaveValue("");
  await page.goBack();
  await expect(codePage).toHaveValue("cp866");

  await tool.choose({ "GERMAN.ZIP": stored([["M\x9aLL.TXT", "x"]]) });
  await expect(tool.names).toHaveText(["MÜLL.TXT"]);
  await expect(codePage).toHaveValue("");
  expect(report("test", (await tool.saveAll()).path)[0]?.name).toBe("MÜLL.TXT");
});

test("a message goes with its cause", async ({ tool, page }) => {
  await tool.choose({ "OUTER.ZIP": stored([["LOCKED.ZIP", locked]]) });
  await tool.row("LOCKED.ZIP").dblclick();
  await expect(tool.verdicts).toHaveText(["Locked", "Locked"]);
  await tool.button("Save all as ZIP").click();
  await expect(tool.message).toContainText("nothing sound to save in LOCKED.ZIP");
  await tool.unlock("sesame");
  await expect(tool.verdicts).toHaveText(["OK", "OK"]);
  await expect(tool.message).toBeHidden();
  await tool.saveAll();
  await expect(tool.message).toContainText("Saved 2 members");
  await page.goBack();
  await expect(tool.message).toBeHidden();
});

test("a nested archive takes on a password only if it fits", async ({ tool, page }) => {
  const other = readFileSync(join(FIXTURES, "pkzip/pkzip110-ex-password.zip"));
  put(tool.folder, { "SAME.ZIP": locked, "OTHER.ZIP": other });
  run(tool.folder, "zip", "-P", "sesame", "OUTER.ZIP", "SAME.ZIP", "OTHER.ZIP");
  await tool.choose([join(tool.folder, "OUTER.ZIP")]);
  await tool.unlock("sesame");
  await expect(tool.tally).toContainText("2 OK");
  await tool.row("OTHER.ZIP").dblclick();
  await expect(page.getByLabel("8 members need a password.")).toBeVisible();
  await page.goBack();
  await tool.row("SAME.ZIP").dblclick();
  await expect(tool.trail).toHaveText(["OUTER.ZIP", "SAME.ZIP"]);
  await expect(tool.verdicts).toHaveText(["OK", "OK"]);
});
