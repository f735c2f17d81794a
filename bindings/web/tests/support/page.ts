// The page as a user works it. Every test also fails on a request, an uncaught error, or anything
// that the content security policy had to block.

import { readFileSync } from "node:fs";

import { type Locator, type Page, test as base, expect } from "@playwright/test";

import { PAGE_URL } from "./browser.ts";
import { type Contents, put } from "./inputs.ts";

/** In milliseconds. Chromium drops a download without a word if ten have come within a second. */
const BETWEEN_DOWNLOADS = 110;

export class Tool {
  readonly page: Page;
  readonly folder: string;
  readonly rows: Locator;
  readonly pane: Locator;
  readonly content: Locator;
  readonly tally: Locator;
  readonly message: Locator;
  readonly report: Locator;
  readonly trail: Locator;
  /** What should not have happened. */
  readonly incidents: string[] = [];

  constructor(page: Page, folder: string) {
    this.page = page;
    this.folder = folder;
    this.rows = page.locator("#rows").getByRole("row");
    this.pane = page.locator("#pane");
    this.content = page.getByRole("region", { name: "Content" });
    this.tally = page.locator("#tally");
    this.message = page.getByRole("alert");
    this.report = page.locator("#report");
    this.trail = page.locator("#trail > *");
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  row(name: string): Locator {
    return this.rows.filter({ has: this.page.getByTitle(name, { exact: true }) });
  }

  get names(): Locator {
    return this.rows.locator(".name");
  }

  get verdicts(): Locator {
    return this.rows.locator(".verdict");
  }

  /** Presses a button that asks for files, and gives it paths or files made on the spot. */
  async choose(files: string[] | Contents, label = "Open…"): Promise<void> {
    const chooser = this.page.waitForEvent("filechooser");
    await this.button(label).click();
    await (await chooser).setFiles(Array.isArray(files) ? files : put(this.folder, files));
  }

  async unlock(password: string): Promise<void> {
    await this.page.getByPlaceholder("Password").fill(password);
    await this.page.keyboard.press("Enter");
  }

  /** Gives what `action` makes the browser download. */
  async saved(action: () => Promise<void>): Promise<{ name: string; path: string; bytes: Buffer }> {
    await this.page.waitForTimeout(BETWEEN_DOWNLOADS);
    const started = this.page.waitForEvent("download");
    await action();
    const download = await started;
    const path = await download.path();
    return { name: download.suggestedFilename(), path, bytes: readFileSync(path) };
  }

  async save(name: string, label = "Save"): ReturnType<Tool["saved"]> {
    await this.row(name).click();
    return this.saved(() => this.button(label).click());
  }

  saveAll(): ReturnType<Tool["saved"]> {
    return this.saved(() => this.button("Save all as ZIP").click());
  }
}

export const test = base.extend<{ tool: Tool }>({
  tool: async ({ page }, use, info) => {
    const tool = new Tool(page, info.outputPath("inputs"));
    const { incidents } = tool;
    page.context().on("request", (request) => {
      const isLocal = /^(blob|data):/.test(request.url()) || request.isNavigationRequest();
      if (!isLocal) incidents.push(`request for ${request.url()}`);
    });
    page.on("pageerror", (error) => incidents.push(error.message));
    page.on("dialog", (dialog) => incidents.push(`dialog: ${dialog.message()}`));
    page.on("console", (entry) => {
      if (entry.type() === "error") incidents.push(entry.text());
    });
    await page.goto(PAGE_URL);
    await use(tool);
    expect(incidents).toEqual([]);
  },
});

export { expect };
