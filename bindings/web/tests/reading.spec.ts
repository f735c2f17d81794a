// Reading a manual: it is legible, all there to find and copy, and keeps its words.

import type { Page } from "@playwright/test";

import { noise, prose, stored } from "./support/inputs.ts";
import { type Tool, expect, test } from "./support/page.ts";

const PHONE = { width: 360, height: 740 };
const BOX = "\xda\xc4\xc4\xbf\r\n\xc0\xc4\xc4\xd9\r\n";
const words = (length: number) => prose(3, length).toString("latin1");

async function read(tool: Tool, content: Buffer | string): Promise<void> {
  await tool.choose({ "A.ZIP": stored([["MANUAL.DOC", content]]) });
  await tool.row("MANUAL.DOC").click();
  await expect(tool.content).toBeVisible();
}

/** Selects all, copies it, and gives what is then pasted. */
async function copyAll(page: Page): Promise<string> {
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.press("ControlOrMeta+c");
  await page.evaluate(() => {
    addEventListener("paste", ({ clipboardData }) => {
      document.body.dataset["pasted"] = clipboardData?.getData("text/plain");
    });
  });
  await page.keyboard.press("ControlOrMeta+v");
  return (await page.locator("body").getAttribute("data-pasted")) ?? "";
}

function find(page: Page, text: string): Promise<boolean> {
  return page.evaluate((it) => (window as unknown as { find(it: string): boolean }).find(it), text);
}

const MANUALS = {
  "with boxes": `${BOX}${"wide ".repeat(50)}\r\n${words(300_000)}`,
  "in colour": words(100_000).replaceAll("\n", "\n\x1b[32m"),
};
for (const [kind, manual] of Object.entries(MANUALS)) {
  test(`a manual ${kind} is legible, and Find sees its end`, async ({ tool, page }) => {
    await page.setViewportSize(PHONE);
    await read(tool, `${manual}\r\nThe very last words.\r\n`);
    const fontSize = () =>
      tool.content.locator(".sheet").evaluate((it) => parseFloat(getComputedStyle(it).fontSize));
    await expect.poll(fontSize).toBeGreaterThan(11.5);
    expect(await find(page, "the very last words")).toBe(true);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
  });
}

test("Select all and Copy give all of the text, with its line ends", async ({ tool, page }) => {
  const manual = `\r\n\tIndented  \r\n\r\n\r\n${words(400_000)}.\r\n`;
  await read(tool, `${BOX}${manual}\x1a`);
  await tool.content.click();
  expect((await copyAll(page)) === `┌──┐\n└──┘\n${manual.replaceAll("\r", "")}`).toBe(true);
});

test("long lines wrap unless that is switched off, and those of a box never do", async ({
  tool,
}) => {
  await read(tool, `${"\xc4".repeat(150)}\r\n${"wide ".repeat(60)}\r\n`);
  const heights = () =>
    tool.content.locator("pre").evaluateAll((all) => all.map((it) => it.clientHeight));
  const [box = 0, line = 0] = await heights();
  expect(line).toBeGreaterThan(2 * box);
  await tool.button("Wrap").click();
  expect(await heights()).toEqual([box, box]);
});

test("overprinted lines keep their words", async ({ tool, page }) => {
  const lines = [
    ["A bold word\r  bold", "A bold word"],
    ["Two words under\r_________", "Two words under"],
    ["    _____\rAnd first", "And first"],
    ["Left\r        right", "Left    right"],
    ["N\bNA\bAM\bME\bE _\bo_\bf it\b\b__", "NAME of it"],
    ["Struck out\r----------", "Struck out\n----------"],
    ["Press \bEnd\b or \bEsc\b, then", "Press End or Esc, then"],
    ["\x1bEEpson\x1bF \x1b-\x01and\x1b-\0 \x1b(s3BHP\x1b&d@ \x1b[1mcodes", "Epson and HP codes"],
    ["The '\x1b' key\r\fNext page", "The '←' key\nNext page"],
  ] as const;
  await read(tool, lines.map(([printed]) => `${printed}\r\n`).join(""));
  expect(await copyAll(page)).toBe(lines.map(([, shown]) => `${shown}\n`).join(""));
  await expect(tool.content.locator(".bold")).toHaveText(["bold", "NAME"]);
  await expect(tool.content.locator(".underlined")).toHaveText(["Two words", "first", "of", "it"]);
});

test("lines may end in CR alone", async ({ tool, page }) => {
  await read(tool, "One\r\r    Two\rTwo\r");
  expect(await copyAll(page)).toBe("One\n\n    Two\nTwo\n");
});

test("stray bytes leave text as text, and programs stay hex", async ({ tool }) => {
  const page = words(3000);
  const members = [
    ["NULS.DOC", `${page}\0${page}\0\0${words(100_000)}`, "Text"],
    ["SHORT.DOC", "Read\0 me\0 first\0\r\nand then run it.\r\n", "Text"],
    ["SECTOR.DOC", `${page}${"\0".repeat(512)}${page}`, "Text"],
    ["PRINTER.DOC", page.replaceAll("\n", "\n\x1bW\0\x1b-\x01\x0f"), "Text"],
    ["JOINED.DOC", `${page}\x1a${page}`, "Text"],
    ["NOISE.BIN", noise(1, 100_000), "Hex"],
    ["TINY.COM", "\xb4\x09\xba\x08\x01\xcd\x21\xc3\0Hello there\r\nand goodbye$", "Hex"],
    ["TABLE.DBF", `\x03\0\0\r${"SMITH     JOHN      ".repeat(500)}`, "Hex"],
  ] as const;
  await tool.choose({ "A.ZIP": stored(members.map(([name, content]) => [name, content])) });
  for (const [name, , form] of members) {
    await tool.row(name).click();
    await expect(tool.pane.getByRole("heading")).toHaveText(name);
    await expect(tool.button(form), name).toHaveAttribute("aria-pressed", "true");
  }
});

const UTF8_TEXTS = {
  "a stray NUL": ["Un caf\xc3\xa9\0\r\nau lait\r\n", "Un café au lait"],
  "ASCII after a byte order mark": ["\xef\xbb\xbfPlain words\r\n", "Plain words"],
  "a U+FFFD of its own": ["Un caf\xc3\xa9 \xef\xbf\xbd\r\n", "Un café \ufffd"],
  "a stale record": ["Un caf\xc3\xa9\r\n\x1a".padEnd(128, "\xf6"), "Un café"],
} as const;
for (const [oddity, [content, shown]] of Object.entries(UTF8_TEXTS)) {
  test(`${oddity} does not hide UTF-8`, async ({ tool }) => {
    await read(tool, content);
    await expect(tool.content).toHaveText(shown);
  });
}

test("the choice of text or hex outlasts a change of code page", async ({ tool, page }) => {
  await read(tool, "\0\x01\x8c\x88\x90");
  await tool.button("Text").click();
  await page.getByLabel("Code page").selectOption("cp866");
  await expect(tool.content).toHaveText("☺МИР");
  await tool.button("Hex").click();
  await expect(tool.content).toContainText("00 01 8c 88 90");
});

test("what is left out is said, and a Ctrl-Z in the middle hides nothing", async ({ tool }) => {
  await tool.choose({
    "A.ZIP": stored([
      ["LONG.DOC", words(700_000)],
      ["STALE.DOC", `One record\r\n\x1a${"x".repeat(115)}`],
      ["JOINED.DOC", "Part one\r\n\x1aPart two\r\n\x1a\r\n"],
    ]),
  });
  await tool.row("LONG.DOC").click();
  await expect(tool.pane.getByText("Only the first 524 kB of 700 kB")).toBeInViewport();
  await tool.row("STALE.DOC").click();
  await expect(tool.content).toHaveText("One record");
  await expect(tool.pane).toContainText("Only Hex shows the 115 bytes after");
  await tool.row("JOINED.DOC").click();
  await expect(tool.content).toHaveText("Part one →Part two");
});

test("on a phone, neither a message nor progress lies over a preview", async ({ tool, page }) => {
  await page.setViewportSize(PHONE);
  await read(tool, words(9000));
  // The page's own messages come and go with its work, so these two are put up by hand.
  await page.evaluate(() => {
    document.querySelector("#message")?.append("A long message. ".repeat(200));
    document.querySelector("#status")?.removeAttribute("hidden");
  });
  const [content, head] = [tool.content, tool.pane.locator(".pane-head")];
  for (const notice of [tool.message, page.locator("#status")]) {
    await expect(notice).toBeInViewport({ ratio: 1 });
    const over = await notice.boundingBox();
    for (const under of [await content.boundingBox(), await head.boundingBox()]) {
      if (!over || !under) throw new Error("it is not drawn");
      expect(over.y >= under.y + under.height - 1 || over.y + over.height <= under.y).toBe(true);
    }
  }
  await tool.button("‹ Back").click();
  await expect(tool.pane).toBeHidden();
  await expect(page.locator("body > #message")).toHaveCount(1);
});
