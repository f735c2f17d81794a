// The page in a stock Firefox. Playwright cannot drive Debian's, so Puppeteer does, over WebDriver
// BiDi. Every test also fails on an uncaught error.

import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";

import { test as base, expect } from "@playwright/test";
import { type Browser, type Page, launch } from "puppeteer-core";

const PREFERENCES = {
  // Puppeteer turns off updates and telemetry, and these stop the rest of Firefox's own traffic.
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "browser.region.network.url": "",
  "dom.push.connection.enabled": false,
  "network.captive-portal-service.enabled": false,
  // With no names and no proxy, a service that Firefox adds later finds no host either.
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.proxy.type": 0,
  // Puppeteer relaxes this, but a page from disk must work as users have it.
  "security.fileuri.strict_origin_policy": true,
};

function launchFirefox(): Promise<Browser> {
  return launch({
    browser: "firefox",
    executablePath: process.env["FIREFOX"] ?? "/usr/bin/firefox-esr",
    extraPrefsFirefox: PREFERENCES,
    // Without this, a release of Firefox ignores `services.settings.server`.
    env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
    defaultViewport: { width: 1280, height: 900 },
    // The test's own limit bounds a hang.
    timeout: 0,
  });
}

export class FirefoxTool {
  readonly page: Page;
  readonly #downloads: string;

  constructor(page: Page, downloads: string) {
    this.page = page;
    this.#downloads = downloads;
  }

  texts(selector: string): Promise<(string | null)[]> {
    return this.page.$$eval(selector, (found) => found.map((it) => it.textContent));
  }

  press(label: string): Promise<void> {
    return this.page.locator(`::-p-xpath(//button[normalize-space()="${label}"])`).click();
  }

  select(name: string): Promise<void> {
    return this.page.locator(`#rows [title="${name}"]`).click();
  }

  async open(path: string): Promise<void> {
    const [chooser] = await Promise.all([this.page.waitForFileChooser(), this.press("Open…")]);
    await chooser.accept([path]);
  }

  /** Presses a button, and gives the path of the download called `name` once it has content. */
  async save(label: string, name: string): Promise<string> {
    await this.press(label);
    const path = join(this.#downloads, name);
    // Firefox holds the name with an empty file, and then moves the whole download there.
    await expect.poll(() => statSync(path, { throwIfNoEntry: false })?.size).toBeTruthy();
    return path;
  }
}

export const test = base.extend<{ tool: FirefoxTool }, { firefox: Browser }>({
  firefox: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the fixtures from the pattern.
    async ({}, use) => {
      const firefox = await launchFirefox();
      await use(firefox);
      await firefox.close();
    },
    { scope: "worker" },
  ],
  tool: async ({ firefox }, use, info) => {
    const downloadPath = info.outputPath("downloads");
    mkdirSync(downloadPath, { recursive: true });
    const context = await firefox.createBrowserContext({
      downloadBehavior: { policy: "allow", downloadPath },
    });
    const page = await context.newPage();
    page.setDefaultTimeout(0);
    const errors: unknown[] = [];
    page.on("pageerror", (error) => errors.push(error));
    await use(new FirefoxTool(page, downloadPath));
    await context.close();
    expect(errors).toEqual([]);
  },
});

export { expect };
