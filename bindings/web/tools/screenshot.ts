// Takes the README's picture, of the damaged sample: `CHROMIUM=... npx tsx tools/screenshot.ts`.

import { chromium } from "@playwright/test";

import { LAUNCH_OPTIONS, PAGE_URL } from "../tests/support/browser.ts";
import { Tool } from "../tests/support/page.ts";

// Grey edges on letters make for a smaller file than coloured ones.
const browser = await chromium.launch({ ...LAUNCH_OPTIONS, args: ["--disable-lcd-text"] });
const tool = new Tool(await browser.newPage({ viewport: { width: 1280, height: 760 } }), "");
await tool.page.goto(PAGE_URL);
await tool.button("Damaged sample").click();
await tool.row("DOCS/DISKS.TXT").click();
await tool.content.waitFor();
await tool.page.locator("body:not(.busy)").waitFor();
await tool.page.screenshot({ path: "../../docs/web.png" });
await browser.close();
