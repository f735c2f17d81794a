// Measures the built page in Chromium: decoding beside the program, and how long the page's own
// thread is ever kept from the user.

import { linkSync, mkdirSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { type Page, chromium } from "@playwright/test";

import { LAUNCH_OPTIONS, PAGE_PATH, PAGE_URL } from "../tests/support/browser.ts";
import { OLDZIP, create, manyMembers, prose, put, run } from "../tests/support/inputs.ts";
import { Tool } from "../tests/support/page.ts";

const METHODS = ["shrink", "reduce4", "implode", "deflate"];
const MEMBERS = 640;
const MEMBER_SIZE = 100_000;
const RUNS = 5;
/** Chromium is busy with each new window for a moment, in processes that are not the page's. */
const SETTLING_MS = 1500;
const IMAGE_SIZE = 650e6;

const folder = mkdtempSync(join(tmpdir(), "oldzip-web-"));
const browser = await chromium.launch(LAUNCH_OPTIONS);

interface Watched {
  /** The longest time in milliseconds between two turns of a timer that is always due. */
  longestPause: number;
}

async function newTool(): Promise<Tool> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(600_000);
  await page.goto(PAGE_URL);
  return new Tool(page, folder);
}

/** The milliseconds that the page recorded for the latest work of a kind, once there is any. */
async function recorded(page: Page, kind: string): Promise<number> {
  const read = (name: string) => performance.getEntriesByName(name).at(-1)?.duration;
  const duration = await page.waitForFunction(read, kind, { polling: 250 });
  return (await duration.jsonValue()) ?? NaN;
}

function texts(count: number): Record<string, Buffer> {
  const all = prose(1, count * MEMBER_SIZE);
  const piece = (at: number) => all.subarray(at * MEMBER_SIZE, (at + 1) * MEMBER_SIZE);
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [`T${at}.TXT`, piece(at)]));
}

/** The milliseconds that a new page takes to check an archive, given to it after `delay`. */
async function checking(path: string, delay: number): Promise<number> {
  const tool = await newTool();
  await tool.page.waitForTimeout(delay);
  await tool.choose([path]);
  const duration = await recorded(tool.page, "Checking");
  await tool.tally.getByText(`${MEMBERS} OK`).waitFor();
  await tool.page.close();
  return duration;
}

async function decoding(): Promise<void> {
  const contents = texts(MEMBERS);
  const speed = (milliseconds: number) => Math.round((MEMBERS * MEMBER_SIZE) / milliseconds / 1000);
  const table: Record<string, object> = {};
  for (const method of METHODS) {
    const archive = create(join(folder, "texts"), contents, "-m", method);
    const [path = ""] = put(folder, { [`${method}.zip`]: archive });
    let [native, atOnce, settled] = [Infinity, Infinity, Infinity];
    for (let turn = 0; turn < RUNS; turn++) {
      const started = performance.now();
      run(folder, OLDZIP, "test", "-q", "--jobs", "1", path);
      native = Math.min(native, performance.now() - started);
      atOnce = Math.min(atOnce, await checking(path, 0));
      settled = Math.min(settled, await checking(path, SETTLING_MS));
    }
    const ratio = (milliseconds: number) => Number((milliseconds / native).toFixed(2));
    table[method] = {
      "native MB/s": speed(native),
      "page MB/s": speed(atOnce),
      ratio: ratio(atOnce),
      "settled MB/s": speed(settled),
      "settled ratio": ratio(settled),
    };
  }
  console.log(`Checking ${MEMBERS} members of ${MEMBER_SIZE} bytes, the best of ${RUNS}:`);
  console.table(table);
}

/** Times each step, and the longest that the page was unable to answer during it. */
async function responsiveness(title: string, steps: Record<string, (tool: Tool) => Promise<void>>) {
  const tool = await newTool();
  const watched = await tool.page.evaluateHandle(() => {
    const state: Watched = { longestPause: 0 };
    let last = performance.now();
    setInterval(() => {
      state.longestPause = Math.max(state.longestPause, performance.now() - last);
      last = performance.now();
    });
    return state;
  });
  const table: Record<string, object> = {};
  for (const [name, step] of Object.entries(steps)) {
    await watched.evaluate((state) => (state.longestPause = 0));
    const started = performance.now();
    await step(tool);
    const seconds = Number(((performance.now() - started) / 1000).toFixed(1));
    const pause = await watched.evaluate((state) => Math.round(state.longestPause));
    table[name] = { seconds, "longest pause, ms": pause };
  }
  await tool.page.close();
  console.log(title);
  console.table(table);
}

async function manyMembersTable(): Promise<void> {
  const paths = put(folder, { "many.zip": manyMembers(100_000) });
  await responsiveness("100,000 members:", {
    async list(tool) {
      await tool.choose(paths);
      await tool.rows.first().waitFor();
    },
    check: (tool) => tool.tally.getByText("100,000 OK").waitFor(),
    async sort(tool) {
      await tool.button("Name").click();
      await tool.row("DIR0/FILE100.TXT").waitFor();
    },
    async filter(tool) {
      await tool.page.getByLabel("Filter by name").fill("file4242");
      await tool.page.getByText("11 of 100,000").waitFor();
    },
  });
}

async function imageTable(): Promise<void> {
  const archive = create(join(folder, "texts"), texts(10), "-m", "implode");
  const [first = ""] = put(folder, { "one.zip": archive });
  const count = Math.ceil(IMAGE_SIZE / archive.length);
  mkdirSync(join(folder, "cd"));
  for (let at = 0; at < count; at++) linkSync(first, join(folder, "cd", `A${at}.ZIP`));
  // Without this option, the links would share their sectors on the image too.
  run(folder, "genisoimage", "-quiet", "-no-cache-inodes", "-o", "cd.iso", "cd");
  const path = join(folder, "cd.iso");
  const megabytes = Math.round(statSync(path).size / 1e6);
  await responsiveness(`A CD image of ${megabytes} MB, with ${count} archives of 10 members:`, {
    async list(tool) {
      await tool.choose([path]);
      await tool.rows.first().waitFor();
    },
    check: (tool) => tool.tally.getByText(`${count.toLocaleString("en")} OK`).waitFor(),
    async "open an archive"(tool) {
      await tool.rows.first().dblclick();
      await tool.tally.getByText("10 OK", { exact: true }).waitFor();
    },
    async "search for lost archives"(tool) {
      await tool.button("cd.iso").click();
      await tool.button("Search for lost archives").click();
      await tool.report.waitFor();
    },
  });
}

try {
  console.log(`Chromium ${browser.version()}; the page is ${statSync(PAGE_PATH).size} bytes.`);
  const parts = { decoding, members: manyMembersTable, image: imageTable };
  const chosen = process.argv.slice(2);
  for (const [name, part] of Object.entries(parts)) {
    if (chosen.length === 0 || chosen.includes(name)) await part();
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
