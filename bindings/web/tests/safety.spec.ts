// What comes from an archive stays text, and nothing leaves the page.

import { readFileSync, statSync } from "node:fs";
import { type Server, createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { PAGE_PATH } from "./support/browser.ts";
import { stored } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const MARKUP = "<img src=x onerror=alert(1)><b id=made>";
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"><text>hello</text></svg>`;
const HTML = "<html><script>alert(1)</script><b id=made>bold</b></html>";

test("markup in names, comments and content stays text", async ({ tool, page }) => {
  const archive = stored(
    [
      [`${MARKUP}.TXT`, MARKUP],
      ["A.SVG", SVG],
      ["A.HTM", HTML],
    ],
    MARKUP,
  );
  const cut = archive.subarray(0, archive.indexOf("PK\x01\x02"));
  for (const [name, bytes] of Object.entries({
    [`${MARKUP}.ZIP`]: archive,
    [`${MARKUP}.CUT`]: cut,
  })) {
    await tool.choose({ [name]: bytes });
    await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
    if (bytes === archive)
      await expect(page.getByRole("region", { name: "Comment" })).toHaveText(MARKUP);
    await expect(tool.names).toHaveText([`${MARKUP}.TXT`, "A.SVG", "A.HTM"]);
    for (const [at, text] of [MARKUP, SVG, HTML].entries()) {
      await tool.rows.nth(at).click();
      await expect(tool.content).toHaveText(text);
      await expect(page.locator("#made, img, iframe, object, embed, #workspace svg")).toHaveCount(
        0,
      );
    }
  }
  await tool.choose({ [MARKUP]: "no archive" });
  await expect(tool.message).toContainText(`${MARKUP} is not a ZIP archive`);
});

test("a name cannot hide its ending or choose a folder", async ({ tool, page }) => {
  await tool.choose({ "A.ZIP": stored([["../../A\xe2\x80\xaeTXT.EXE", "x"]]) });
  await page.getByLabel("Code page").selectOption("utf-8");
  await expect(tool.names).toHaveText([/^\.\.\/\.\.\/A[ -~]+TXT\.EXE$/]);
  await tool.rows.click();
  expect((await tool.saved(() => tool.button("Save").click())).name).toMatch(/^A[^/\\]+TXT\.EXE$/);
});

test("the page is one file of under 3 MB", () => {
  expect(statSync(PAGE_PATH).size).toBeLessThan(3_000_000);
});

test.describe("from a static host", () => {
  const requested: string[] = [];
  let server: Server;

  test.beforeAll(async () => {
    server = createServer((request, response) => {
      requested.push(request.url ?? "");
      response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE_PATH));
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  });
  test.afterAll(() => {
    server.close().closeAllConnections();
  });

  test("it asks for nothing more, and its policy would not let it", async ({ tool, page }) => {
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/any/where.html`);
    await tool.button("a damaged one").click();
    await tool.row("README.TXT").click();
    await expect(tool.content).toContainText("THE OLDZIP SAMPLE");
    await tool.saveAll();
    expect(tool.incidents).toEqual([]);

    const address = new URL("/leak", page.url()).href;
    const attempt = (url: string) =>
      fetch(url).then(
        () => "sent",
        () => "refused",
      );
    expect(await page.evaluate(attempt, address)).toBe("refused");
    expect(await page.workers().at(-1)?.evaluate(attempt, address)).toBe("refused");
    await page.evaluate(
      (src) => new Promise((resolve) => Object.assign(new Image(), { onerror: resolve, src })),
      address,
    );
    expect(requested).toEqual(["/any/where.html"]);
    // Those refusals were the point.
    await page.close();
    tool.incidents.length = 0;
  });
});
