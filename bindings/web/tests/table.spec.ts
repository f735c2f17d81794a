// Sorting, filtering, code pages, the keyboard, a phone, and work that is long.

import { closeSync, ftruncateSync, openSync } from "node:fs";

import { SAMPLE, manyMembers, put, stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const DISKS = stored([
  ["DISK10.TXT", "1"],
  ["disk2.txt", "333"],
  ["SUB/DISK1.DOC", "22"],
]);

test("the table sorts both ways, and goes back to the archive's order", async ({ tool }) => {
  await tool.choose({ "A.ZIP": DISKS });
  await tool.button("Name").click();
  await expect(tool.names).toHaveText(["disk2.txt", "DISK10.TXT", "SUB/DISK1.DOC"]);
  const size = tool.page.getByRole("button", { name: /^Size/ });
  await size.click();
  await expect(tool.names).toHaveText(["DISK10.TXT", "SUB/DISK1.DOC", "disk2.txt"]);
  await size.click();
  await expect(tool.names).toHaveText(["disk2.txt", "SUB/DISK1.DOC", "DISK10.TXT"]);
  await size.click();
  await expect(tool.names).toHaveText(["DISK10.TXT", "disk2.txt", "SUB/DISK1.DOC"]);
});

test("the table filters by text, by pattern and by verdict", async ({ tool, page }) => {
  await tool.choose({ "A.ZIP": DISKS });
  const filter = page.getByLabel("Filter by name");
  await expect(tool.rows).toHaveCount(3);
  await filter.fill("sk1");
  await expect(tool.names).toHaveText(["DISK10.TXT", "SUB/DISK1.DOC"]);
  await filter.fill("disk?.*");
  await expect(tool.names).toHaveText(["disk2.txt", "SUB/DISK1.DOC"]);
  await filter.fill("*.exe");
  await expect(page.getByText("None of 3 names match.")).toBeVisible();
  await tool.button("Damaged sample").click();
  await expect(tool.report).toBeVisible();
  await page.getByLabel("Problems only").check();
  await expect(tool.names).toHaveText(["README.TXT", "DOCS/DISKS.TXT"]);
});

test("a code page redraws names, comment and text", async ({ tool, page }) => {
  const word = "\x8c\x88\x90";
  await tool.choose({ "A.ZIP": stored([[`${word}.TXT`, `Hello, ${word}\r\n`]], word) });
  await expect(tool.names).toHaveText(["îêÉ.TXT"]);
  const choice = page.getByLabel("Code page");
  await choice.selectOption("cp866");
  await expect(tool.names).toHaveText(["МИР.TXT"]);
  await expect(page.getByRole("region", { name: "Comment" })).toHaveText("МИР");
  expect((await tool.save("МИР.TXT")).bytes.toString("latin1")).toContain(word);
  await expect(tool.content).toHaveText("Hello, МИР");
  // The library must know every name on offer.
  const names = await choice.evaluate((it: HTMLSelectElement) =>
    [...it.options].map(({ value }) => value),
  );
  for (const name of names.filter(Boolean)) {
    await choice.selectOption(name);
    await expect(tool.pane.locator(".caption")).toHaveText(name);
  }
  await expect(tool.message).toBeHidden();
});

test("all of it works from the keyboard", async ({ tool, page }) => {
  const { keyboard } = page;
  await keyboard.press("Tab");
  await keyboard.press("Enter");
  await expect(tool.tally).toContainText("5 OK");
  await expect(page.getByRole("grid")).toBeFocused();
  await keyboard.press("End");
  await keyboard.press("ArrowUp");
  await expect(tool.content).toContainText("THE THREE METHODS");
  await keyboard.press("Enter");
  await expect(tool.content).toBeFocused();
  await keyboard.press("Escape");
  await expect(page.getByRole("grid")).toBeFocused();
  await keyboard.press("/");
  await keyboard.type("diz");
  await expect(tool.rows).toHaveCount(1);
  await keyboard.press("ArrowDown");
  expect((await tool.saved(() => keyboard.press("s"))).name).toBe("FILE_ID.DIZ");

  await tool.choose({ "OUTER.ZIP": stored([["INNER.ZIP", DISKS]]) });
  await expect(tool.names).toHaveText(["INNER.ZIP"]);
  // The keys also work after a click.
  await tool.rows.click();
  await keyboard.press("Enter");
  await expect(tool.rows).toHaveCount(3);
  await keyboard.press("Backspace");
  await expect(tool.names).toHaveText(["INNER.ZIP"]);
});

test("a phone shows every column without scrolling sideways", async ({ tool, page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await tool.button("a damaged one").click();
  const row = tool.row("README.TXT");
  await row.scrollIntoViewIfNeeded();
  for (const cell of await row.getByRole("gridcell").all()) {
    await expect(cell).toBeInViewport({ ratio: 1 });
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await row.click();
  await expect(tool.content).toContainText("THE OLDZIP SAMPLE");
  await tool.button("‹ Back").click();
  await expect(tool.pane).toBeHidden();
});

test("100,000 members are checked, sorted and filtered, with few rows drawn", async ({
  tool,
  page,
}) => {
  await tool.choose({ "MANY.ZIP": manyMembers(100_000) });
  await expect(tool.tally).toContainText("100,000 OK");
  expect(await tool.rows.count()).toBeLessThan(40);
  await tool.button("Name").click();
  await expect(tool.names.nth(1)).toHaveText("DIR0/FILE100.TXT");
  await page.getByRole("grid").press("End");
  await expect(tool.row("DIR99/FILE99999.TXT")).toBeInViewport();
  await expect(tool.content).toHaveText("This is file 99999.");
  await page.getByLabel("Filter by name").fill("file4242");
  await expect(tool.rows).toHaveCount(11);
});

test("long work shows progress and can be cancelled, and the page goes on", async ({
  tool,
  page,
}) => {
  await tool.choose([SAMPLE]);
  await expect(tool.tally).toContainText("5 OK");
  // A sparse file takes no room, but minutes to search. It could never be read whole into memory.
  const [path = ""] = put(tool.folder, { "HUGE.ZIP": stored([["A.TXT", "a"]]).subarray(0, 36) });
  const file = openSync(path, "r+");
  ftruncateSync(file, 6e9);
  closeSync(file);
  await tool.choose([path]);
  await expect(page.getByRole("progressbar")).toBeVisible();
  await tool.button("Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  expect((await tool.save("README.TXT")).bytes.length).toBe(641);
});
