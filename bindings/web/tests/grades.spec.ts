// Known, likely and lost bytes look different everywhere, and their ranges are the program's.

import type { Locator } from "@playwright/test";

import { create, prose, put, report, stored, withHole } from "./support/inputs.ts";
import { type Tool, expect, test } from "./support/page.ts";

/** Where the data of a first member called A.TXT starts. */
const DATA = 35;
const grouped = (value: number) => value.toLocaleString("en");

/** Opens the archive with a mapfile that has one hole, and gives the program's known ranges. */
async function openWithHole(tool: Tool, archive: Buffer, start: number, end: number) {
  const mapfile = `0 +\n0 ${start} +\n${start} ${end - start} -\n${end} ${archive.length - end} +\n`;
  const files = { "HOLE.ZIP": withHole(archive, start, end), "hole.map": mapfile };
  const [path = "", map = ""] = put(tool.folder, files);
  await tool.choose([path]);
  await expect(tool.report).toBeVisible();
  await tool.choose([map], "Add a mapfile…");
  await expect(tool.page.locator("#aids")).toContainText("hole.map");
  await tool.rows.first().click();
  return report("recover", path, "--map", map)[0]?.known ?? [];
}

/** How each element is drawn, colours aside. */
function shapes(elements: Locator): Promise<string[]> {
  return elements.evaluateAll((all) =>
    all.map((it) => {
      const { backgroundImage, textDecorationStyle, fontStyle } = getComputedStyle(it);
      return `${backgroundImage} ${textDecorationStyle} ${fontStyle}`.replace(/rgba?\(.*?\)/g, "");
    }),
  );
}

test("a file's own zeros are not lost, and a hole is", async ({ tool }) => {
  const content = prose(1, 9000).fill(0, 1000, 1200).fill(0, 2000, 2003);
  await openWithHole(tool, stored([["A.TXT", content]]), 4096, 4608);
  await expect(tool.content.locator(".lost")).toHaveText(["[512 bytes lost]"]);
  await expect(tool.content).not.toContainText("\ufffd");
  await expect(tool.pane.locator(".grades dd")).toHaveText([
    "8,488 bytes, at 0–4,060, 4,573–8,999",
    "512 bytes, at 4,061–4,572",
  ]);
  await tool.button("Hex").click();
  expect((await tool.content.textContent())?.match(/\?\?/g)).toHaveLength(512);
});

test("nor are they lost where no byte is known", async ({ tool }) => {
  const content = prose(1, 9000).fill(0, 1000, 1200);
  const archive = stored([["A.TXT", content]]);
  prose(2, 512).copy(archive, 4096);
  await tool.choose({ "STALE.ZIP": archive });
  await expect(tool.verdicts).toHaveText(["Only likely"]);
  await tool.rows.click();
  await expect(tool.content.locator(".likely").first()).toBeVisible();
  await expect(tool.pane.locator(".lost")).toHaveCount(0);
});

test("each grade has its own shape in the badge, the map and the previews", async ({ tool }) => {
  // The last sector of a file that is cut at a sector's end is only likely.
  await tool.choose({
    "CUT.ZIP": create(tool.folder, { "A.TXT": prose(1, 40_000) }).subarray(0, 8192),
  });
  await tool.rows.click();
  await expect(tool.pane.locator(".grades dt")).toHaveText(["Known", "Likely", "Lost"]);
  const kinds = async (elements: Locator) => new Set(await shapes(elements)).size;
  expect(await kinds(tool.verdicts.locator(".cell"))).toBe(3);
  expect(await kinds(tool.pane.locator(".strip .cell"))).toBe(3);
  for (const form of ["Text", "Hex"]) {
    await tool.button(form).click();
    expect(await kinds(tool.content.locator("pre, span")), form).toBe(3);
  }
});

test("painted art shows its losses too", async ({ tool }) => {
  await openWithHole(tool, stored([["A.ANS", "\x1b[31m\xdb\xdb\xdb\r\n".repeat(300)]]), 1024, 1536);
  await expect(tool.content.locator("canvas").first()).toBeVisible();
  await expect(tool.content.locator(".lost")).toHaveText(["[512 bytes lost]"]);
});

test("art that draws over a loss does not hide it", async ({ tool }) => {
  const frame = `\x1b[H${`${"\xdb".repeat(60)}\r\n`.repeat(10)}`;
  await openWithHole(tool, stored([["A.ANS", frame.repeat(5)]]), 512, 1024);
  await expect(tool.content.locator("canvas").first()).toBeVisible();
  expect(await tool.content.locator(".lost").count()).toBe(1);
});

test("a partial picture says how far it is known", async ({ tool, page }) => {
  const png = await page.screenshot();
  await openWithHole(tool, stored([["A.PNG", png]]), 4096, 4608);
  await expect(tool.content).toContainText(
    `Only the first ${grouped(4096 - DATA)} bytes are all known`,
  );
});

test("a hole beyond the preview is in the map and the ranges", async ({ tool }) => {
  const hole = 2 << 20;
  await openWithHole(tool, stored([["A.TXT", prose(1, 3_000_000)]]), hole, hole + 512);
  await expect(tool.verdicts).toHaveText(["99% known"]);
  await expect(tool.pane.getByText(`512 bytes, at ${grouped(hole - DATA)}`)).toBeInViewport();
  await expect(tool.pane.locator(".strip [data-grade=lost]")).toBeVisible();
});

test("thousands of ranges can all be seen", async ({ tool }) => {
  const archive = create(tool.folder, { "A.TXT": prose(1, 60_000) }, "-m", "deflate");
  const known = await openWithHole(tool, archive, 8192, 8704);
  expect(known.length).toBeGreaterThan(1000);
  await expect(tool.pane).toContainText(`and ${grouped(known.length - 3)} more ranges`);
  await tool.button("Ranges").click();
  const [pages, listed] = [tool.content.getByRole("combobox"), [] as string[]];
  for (let index = 0; index < (await pages.locator("option").count()); index++) {
    await pages.selectOption({ index });
    listed.push(
      ...(await tool.content
        .locator("tr:has(.known) td:is(:nth-child(2), :nth-child(3))")
        .allTextContents()),
    );
  }
  expect(listed).toEqual(known.flatMap(([start, end]) => [grouped(start), grouped(end - 1)]));
});

test("in a low window, the report and the map leave room to read", async ({ tool, page }) => {
  await page.setViewportSize({ width: 1366, height: 650 });
  await openWithHole(tool, stored([["A.TXT", prose(1, 9000)]]), 4096, 4608);
  await tool.content.scrollIntoViewIfNeeded();
  await expect(tool.content).toBeInViewport({ ratio: 1 });
  expect((await tool.content.boundingBox())?.height).toBeGreaterThan(200);
});
