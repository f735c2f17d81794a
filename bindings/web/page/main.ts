// Starts the worker, and connects the page's fixed controls and keys to the app.

import { App } from "./app.ts";
import { Engine } from "./engine.ts";
import { addCodePages } from "./view/code_pages.ts";
import { byId, onPress } from "./view/dom.ts";
import { acceptDrops, choose, embedded } from "./view/files.ts";
import { showError } from "./view/message.ts";

async function startEngine(): Promise<Engine> {
  const packed = new Blob([embedded("wasm")]).stream();
  const wasm = await new Response(
    packed.pipeThrough(new DecompressionStream("gzip")),
  ).arrayBuffer();
  if (!WebAssembly.validate(wasm)) throw new Error("It lacks WebAssembly with SIMD.");
  return new Engine(new TextDecoder().decode(embedded("worker")), wasm);
}

/** Anything that the user does before the engine is ready waits for it. */
const ready = startEngine().then((engine) => new App(engine));
ready.catch((error: unknown) => showError("This browser is too old for this page.", error));

function withApp(action: (app: App) => void): void {
  ready.then(action, () => undefined);
}

function onClick(id: string, action: () => void): void {
  onPress(byId(id, HTMLButtonElement), action);
}

function open(files: File[]): void {
  withApp((app) => app.openFiles(files));
}

function chooseFiles(): void {
  choose("many", open);
}

const ACTIONS: Readonly<Record<string, (app: App) => void>> = {
  "save-all": (app) => app.saveAll(),
  "map-image": (app) => app.chooseMapfile(),
  "search-image": (app) => app.search(),
  about: (app) => app.showAbout(),
  sample: (app) => app.openFiles([new File([embedded("sample-zip")], "SAMPLE.ZIP")]),
  "damaged-sample": (app) => app.openFiles([new File([embedded("damaged-zip")], "DAMAGED.ZIP")]),
};

const KEYS: Readonly<Record<string, (app: App) => void>> = {
  "/": (app) => app.focusFilter(),
  s: (app) => app.saveSelected(),
  Backspace: (app) => app.goUp(),
};

for (const control of document.querySelectorAll<HTMLElement>("[data-action]")) {
  const action = ACTIONS[control.dataset["action"] ?? ""];
  onPress(control, () => {
    if (action) withApp(action);
  });
}
onClick("open", chooseFiles);
onClick("choose", chooseFiles);
acceptDrops(open);

const codePage = byId("code-page", HTMLSelectElement);
addCodePages(codePage);
codePage.addEventListener("change", () => {
  withApp((app) => app.setEncoding(codePage.value || null));
});

byId("unlock", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  const input = byId("password", HTMLInputElement);
  const password = input.value;
  input.value = "";
  withApp((app) => app.addPassword(password));
});

addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const isWithin = (selector: string) =>
    event.target instanceof Element && event.target.closest(selector);
  if (event.key === "Escape" && !isWithin("input, select")) withApp((app) => app.escape());
  // Single keys count only in the table and the pane, where nothing is typed.
  const action = KEYS[event.key];
  if (action && isWithin("#members, #pane")) {
    event.preventDefault();
    if (!event.repeat) withApp(action);
  }
});
