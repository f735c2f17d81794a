import { defineConfig } from "@playwright/test";

import { LAUNCH_OPTIONS } from "./tests/support/browser.ts";

export default defineConfig({
  testDir: "tests",
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  // These only bound a hang. No test depends on the speed of the machine.
  timeout: 300_000,
  expect: { timeout: 90_000 },
  use: { launchOptions: LAUNCH_OPTIONS, viewport: { width: 1280, height: 900 } },
});
