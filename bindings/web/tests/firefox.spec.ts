// The main path in Firefox: open, mend, read and save, from disk and from a static host.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { PAGE_PATH, PAGE_URL } from "./support/browser.ts";
import { type FirefoxTool, expect, test } from "./support/firefox.ts";
import { SAMPLE, crcOf, noise, put, report, stored } from "./support/inputs.ts";

function sums(path: string): (string | null)[][] {
  return report("test", path).map(({ name, crc32, status }) => [name, crc32, status]);
}

async function mendAndSave(tool: FirefoxTool, url: string): Promise<void> {
  const damaged = readFileSync(SAMPLE);
  damaged.writeUInt8(damaged.readUInt8(800) ^ 16, 800);
  const [path = ""] = put(test.info().outputPath("inputs"), { "FLIP.ZIP": damaged });
  expect(sums(path)).not.toEqual(sums(SAMPLE));

  await tool.page.goto(url);
  await tool.open(path);
  await expect
    .poll(() => tool.texts("#rows .verdict"))
    .toEqual(["OK", "OK", "OK", "Repaired", "OK"]);
  expect(await tool.texts("#rows .name")).toEqual(report("test", SAMPLE).map(({ name }) => name));

  await tool.select("README.TXT");
  await expect.poll(async () => (await tool.texts("#pane")).join()).toContain("THE OLDZIP SAMPLE");
  expect(crcOf(readFileSync(await tool.save("Save", "README.TXT")))).toBe("c15e19ab");
  expect(sums(await tool.save("Save all as ZIP", "FLIP-recovered.zip"))).toEqual(sums(SAMPLE));
}

test("Firefox mends and saves an archive, with the page on disk", async ({ tool }) => {
  await mendAndSave(tool, PAGE_URL);
});

test("Firefox does so from a static host, and asks it for nothing more", async ({ tool }) => {
  const requested: string[] = [];
  const server = createServer((request, response) => {
    requested.push(request.url ?? "");
    response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE_PATH));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  try {
    await mendAndSave(tool, `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.html`);
  } finally {
    server.close().closeAllConnections();
  }
  expect(requested).toEqual(["/a.html"]);
});

test("Firefox checks an archive that is long enough to be streamed", async ({ tool }) => {
  const members = Array.from({ length: 80 }, (_, at) => [`${at}.BIN`, noise(at, 100_001)] as const);
  const [path = ""] = put(test.info().outputPath("inputs"), { "LONG.ZIP": stored(members) });
  await tool.page.goto(PAGE_URL);
  await tool.open(path);
  await expect.poll(async () => (await tool.texts("#tally")).join()).toContain("80 OK");
});
