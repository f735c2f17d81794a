// Text, ANSI art, pictures and hex.

import type { Locator } from "@playwright/test";

import { stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

/** The painted screen, as rows of RGB pixels, and the width of a cell. */
async function pixels(content: Locator, columns = 80): Promise<{ rows: number[][]; cell: number }> {
  const rows = await content.locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
    const { width, height } = canvas;
    const data = canvas.getContext("2d")?.getImageData(0, 0, width, height).data;
    const view = new DataView(data?.buffer ?? new ArrayBuffer(0));
    return Array.from({ length: height }, (_, y) =>
      Array.from({ length: width }, (_, x) => view.getUint32(4 * (y * width + x)) >>> 8),
    );
  });
  return { rows, cell: (rows[0]?.length ?? 0) / columns };
}

/** How many separate shapes the pixels that are not black make. */
function countShapes(rows: number[][]): number {
  const erase = (start: [number, number]) => {
    const waiting = [start];
    for (const [x, y] of waiting) {
      const row = rows[y];
      if (!row?.[x]) continue;
      row[x] = 0;
      waiting.push([x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]);
    }
  };
  let count = 0;
  rows.forEach((row, y) => {
    for (let x = row.findIndex(Boolean); x >= 0; x = row.findIndex(Boolean), count++) erase([x, y]);
  });
  return count;
}

test("box drawing joins up", async ({ tool }) => {
  const single = "\xda\xc4\xc2\xbf\r\n\xb3 \xb3\xb3\r\n\xc3\xc4\xc5\xb4\r\n\xc0\xc4\xc1\xd9\r\n";
  const double = "\xc9\xcd\xcb\xbb\r\n\xba \xba\xba\r\n\xcc\xcd\xce\xb9\r\n\xc8\xcd\xca\xbc\r\n";
  await tool.choose({ "A.ZIP": stored([["BOX.TXT", `${single}${double}\x1a`]]) });
  await tool.row("BOX.TXT").click();
  await expect(tool.content).toHaveText("┌─┬┐ │ ││ ├─┼┤ └─┴┘ ╔═╦╗ ║ ║║ ╠═╬╣ ╚═╩╝");
  // Single lines make one grid. Double lines make an outer frame and four inner ones.
  expect(countShapes((await pixels(tool.content)).rows)).toBe(1 + 5);
});

test("ANSI art has its colours, cursor moves and SAUCE record", async ({ tool }) => {
  const sauce = Buffer.alloc(128);
  sauce.write("SAUCE00Sunset");
  sauce.write("Nobody", 42);
  // Character data, 40 columns wide, with bright backgrounds.
  [sauce[94], sauce[96], sauce[105]] = [1, 40, 1];
  const art =
    "\x1b[2J\x1b[1;33m\xdb\x1b[0;31;44m\xdf\x1b[2C\x1b[5;42m \x1b[0m\x1b[1;40H\xdb\xdb\x1a";
  await tool.choose({
    "A.ZIP": stored([["ART.ANS", Buffer.concat([Buffer.from(art, "latin1"), sauce])]]),
  });
  await tool.row("ART.ANS").click();
  await expect(tool.pane).toContainText("Sunset · Nobody");
  const { rows, cell } = await pixels(tool.content, 40);
  const at = (column: number, line: number) =>
    rows[Math.floor(2 * cell * line)]?.[column * cell + 1];
  expect([
    at(0, 0.5),
    at(1, 0.2),
    at(1, 0.8),
    at(2, 0.5),
    at(4, 0.5),
    at(39, 0.5),
    at(0, 1.5),
  ]).toEqual([0xffff55, 0xaa0000, 0x0000aa, 0x000000, 0x55ff55, 0xaaaaaa, 0xaaaaaa]);
});

test("red on blue is colour, though a printer's codes have the same digits", async ({ tool }) => {
  await tool.choose({ "A.ZIP": stored([["RED.ANS", "\x1b[31;44m\xdb \x1b[0m\r\n"]]) });
  await tool.row("RED.ANS").click();
  const { rows, cell } = await pixels(tool.content);
  expect([rows[cell]?.[1], rows[cell]?.[cell + 1]]).toEqual([0xaa0000, 0x0000aa]);
});

test("a cursor sent far away does not hang the page", async ({ tool }) => {
  await tool.choose({
    "A.ZIP": stored([["FAR.ANS", "\x1b[0mnear\x1b[999999999999B\x1b[9999999Cfar"]]),
  });
  await tool.row("FAR.ANS").click();
  await expect(tool.content).toContainText("The rest is too long to show.");
});

test("a picture is known by its content", async ({ tool, page }) => {
  const png = await page.screenshot({ clip: { x: 0, y: 0, width: 200, height: 40 } });
  await tool.choose({
    "A.ZIP": stored([
      ["TITLE.DAT", png],
      ["BROKEN.GIF", "GIF89a\0\0"],
    ]),
  });
  await tool.row("TITLE.DAT").click();
  await expect(tool.content.getByRole("img")).toBeVisible();
  await expect(tool.pane).toContainText("200 × 40 pixels");
  await tool.row("BROKEN.GIF").click();
  await expect(tool.content).toHaveText("This browser cannot show the picture.");
});

test("anything else is hex, up to a limit", async ({ tool }) => {
  const program = Buffer.concat([Buffer.from("MZ\x01\x00\x82", "latin1"), Buffer.alloc(900_000)]);
  await tool.choose({ "A.ZIP": stored([["GAME.EXE", program]]) });
  await tool.row("GAME.EXE").click();
  await expect(tool.content).toContainText(/000000 +4d 5a 01 00 82 00 .*MZ☺·é/);
  await expect(tool.pane).toContainText("first 524 kB");
  await tool.content.press("End");
  await expect(tool.content).toContainText("07fff0");
});
