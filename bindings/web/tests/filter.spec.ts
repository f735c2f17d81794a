// The filter's patterns, and the keys after the table has changed.

import { matcher } from "../page/view/pattern.ts";
import { put, report, stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const NAMES = ["README", "A.TXT", "b1.txt", "[x].txt", "DOCS/NOTES", "DOCS/OLD/C.DOC", "V1.0/GO"];
const archive = stored(NAMES.map((name) => [name, name]));

test("a name without an extension has an empty one, as in DOS", async ({ tool, page }) => {
  await tool.choose({ "A.ZIP": archive });
  await expect(tool.names).toHaveText(NAMES);
  const filter = page.getByLabel("Filter by name");
  await filter.fill("*.");
  await expect(tool.names).toHaveText(["README", "DOCS/NOTES", "V1.0/GO"]);
  await filter.fill("*.*");
  await expect(tool.names).toHaveText(NAMES);
  await filter.fill("readme.*");
  await expect(tool.names).toHaveText(["README"]);
});

test("a pattern chooses what the program's does", ({ tool }) => {
  const [path = ""] = put(tool.folder, { "A.ZIP": archive });
  const patterns = String.raw`* *.txt *.T?T d*s docs\* docs/**/*.doc **/go *o/**/c.* */old/ [ab]*
    *[[:digit:]].txt *[!a-z].txt *[]]* *[* *e*e *[^t] *.exe`;
  for (const pattern of patterns.split(/\s+/)) {
    const chosen = report("list", path, "--only", pattern).filter(({ kind }) => kind === "file");
    expect(NAMES.filter(matcher(pattern)), pattern).toEqual(chosen.map(({ name }) => name));
  }
});

test("case and the form of accents do not count", () => {
  const pairs = [
    ["ΧΑΡΤΗΣ.*", "χαρτης.txt"],
    ["χαρτης", "ΧΑΡΤΗΣΑ"],
    ["caf?.txt", "CAFE\u0301.TXT"],
    ["cafe\u0301", "CAFÉ.TXT"],
    ["izmir*", "İZMİR.TXT"],
    ["?.txt", "😀.TXT"],
  ] as const;
  for (const [filter, name] of pairs) expect(matcher(filter)(name), filter).toBe(true);
  expect(matcher("cafe.*")("CAFE\u0301.TXT")).toBe(false);
});

test("the arrow keys work after a sort, a filter and a press in the pane", async ({
  tool,
  page,
}) => {
  await tool.choose({ "A.ZIP": archive });
  const title = tool.pane.getByRole("heading");
  const down = async (name: string) => {
    await expect(page.getByRole("grid")).toHaveAttribute("aria-busy", "false");
    await page.keyboard.press("ArrowDown");
    await expect(title).toHaveText(name);
  };
  await expect(tool.names).toHaveText(NAMES);
  await tool.button("Name").click();
  await down("[x].txt");
  await page.getByLabel("Problems only").check();
  await page.getByLabel("Problems only").uncheck();
  await down("A.TXT");
  await tool.button("Hex").click();
  await down("b1.txt");
  // What has the focus is redrawn.
  await tool.content.focus();
  await page.getByLabel("Code page").evaluate((it: HTMLSelectElement) => {
    it.value = "cp866";
    it.dispatchEvent(new Event("change"));
  });
  await expect(tool.pane).toContainText("cp866");
  await down("DOCS/NOTES");
  await page.getByLabel("Filter by name").fill("*.txt");
  await down("[x].txt");
  await down("A.TXT");
});
