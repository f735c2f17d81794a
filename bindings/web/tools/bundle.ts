// Puts the page, its worker, the module and the samples into the one file dist/index.html.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { build } from "vite";

import { damage } from "./damaged_sample.ts";

const STYLES = ["base", "layout", "table", "pane", "preview", "map", "narrow"];

async function compile(entry: string): Promise<string> {
  const results = await build({
    configFile: false,
    logLevel: "warn",
    build: { write: false, target: "es2023", lib: { entry, formats: ["iife"], name: "oldzip" } },
  });
  const [result] = [results].flat();
  if (!result || !("output" in result)) throw new Error(`${entry} gave no bundle`);
  return result.output[0].code;
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

function dataBlock(id: string, bytes: Buffer): string {
  return `<script id="${id}" type="application/octet-stream">${bytes.toString("base64")}</script>`;
}

const script = await compile("page/main.ts");
if (/<\/script|<!--/i.test(script))
  throw new Error("the script cannot be put into a page as it is");
const style = STYLES.map((name) => readFileSync(`page/style/${name}.css`, "utf8")).join("");
const sample = readFileSync("../../fixtures/sample.zip");

// No source names a host or 'self', so nothing can be fetched from anywhere. A worker made from a
// Blob inherits the policy. Trusted Types make the browser refuse any string as HTML.
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)} 'wasm-unsafe-eval'`,
  `style-src ${hashOf(style)}`,
  "worker-src blob:",
  "img-src blob: data:",
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types worker",
].join("; ");

const parts: Record<string, string> = {
  policy: `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
  style: `<style>${style}</style>`,
  data: [
    dataBlock("wasm", gzipSync(readFileSync("generated/oldzip_web_bg.wasm"), { level: 9 })),
    dataBlock("worker", Buffer.from(await compile("page/worker/main.ts"))),
    dataBlock("sample-zip", sample),
    dataBlock("damaged-zip", damage(sample)),
  ].join("\n"),
  script: `<script>${script}</script>`,
};
const page = readFileSync("page/index.html", "utf8").replace(
  /<!-- (\w+) -->/g,
  (comment, name: string) => parts[name] ?? comment,
);
mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);
console.log(`dist/index.html: ${Buffer.byteLength(page).toLocaleString("en")} bytes`);
