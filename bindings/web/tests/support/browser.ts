// Where the built page is, and how Chromium is started.

import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

import type { LaunchOptions } from "@playwright/test";

/** $OLDZIP_PAGE names another copy of the page, such as that of a release. */
export const PAGE_PATH =
  process.env["OLDZIP_PAGE"] ?? resolve(import.meta.dirname, "../../dist/index.html");
export const PAGE_URL = pathToFileURL(PAGE_PATH).href;

const chromium = process.env["CHROMIUM"];

/** Without $CHROMIUM, Playwright looks for a browser of its own. */
export const LAUNCH_OPTIONS: LaunchOptions = {
  ...(chromium ? { executablePath: chromium } : {}),
  args: ["--disable-gpu", "--disable-quic"],
};
