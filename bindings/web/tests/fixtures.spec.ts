// Every fixture gets the program's verdicts, and what is saved of it has the right CRCs.

import { readdirSync } from "node:fs";
import { join } from "node:path";

import { FIXTURES, crcOf, report, run } from "./support/inputs.ts";
import { expect, test } from "./support/page.ts";

const PASSWORDS = ["sesame", "café"];
const archives = readdirSync(FIXTURES, { recursive: true, encoding: "utf8" })
  .filter((name) => /\.(zip|exe)$/i.test(name))
  .sort();

// Tall enough for all rows of any fixture to be drawn.
test.use({ viewport: { width: 1280, height: 1400 } });

test("there are fixtures to try", () => {
  expect(archives.length).toBeGreaterThan(40);
});

for (const name of archives) {
  test(name, async ({ tool }) => {
    const path = join(FIXTURES, name);
    const verdicts = (passwords: string[]) =>
      report("test", path, ...passwords.flatMap((password) => ["-P", password])).map(
        ({ status }) => (status === "ok" ? "OK" : /Locked|Failed/),
      );
    await tool.choose([path]);
    await expect(tool.verdicts).toHaveText(verdicts([]));
    const given: string[] = [];
    for (const password of PASSWORDS) {
      if (verdicts(given).every((verdict) => verdict === "OK")) break;
      given.push(password);
      await tool.unlock(password);
      await expect(tool.verdicts).toHaveText(verdicts(given));
    }

    const members = report("test", path, ...given.flatMap((password) => ["-P", password]));
    await expect(tool.rows.locator(".method")).toHaveText(members.map(({ method }) => method));
    await expect(tool.rows.locator(".date")).toHaveText(
      members.map(({ modified }) => modified.replace("T", " ").slice(0, 16)),
    );
    const files = members.filter(({ kind, status }) => kind === "file" && status === "ok");
    if (files.length === 0) return;

    const all = await tool.saveAll();
    for (const { name, size, crc32 } of files) {
      const { bytes } = await tool.save(name);
      expect(bytes.length).toBe(size);
      // WinZip's AE-2 has no CRC.
      if (crc32 !== null) expect(crcOf(bytes)).toBe(crc32);
      expect(run(".", "unzip", "-p", all.path, name).equals(bytes)).toBe(true);
    }
    for (const { method } of report("test", all.path)) expect(method).toMatch(/^(store|deflate)$/);
  });
}
