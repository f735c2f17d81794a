// How files get into the page and out of it.

import { byId } from "./dom.ts";

/** A download has started well within this time, and then no longer needs its address. */
const DOWNLOAD_PATIENCE_MS = 60_000;

/** Asks for files. `onChosen` is not called if the user chooses none. */
export function choose(count: "one" | "many", onChosen: (files: File[]) => void): void {
  const input = byId("chooser", HTMLInputElement);
  input.multiple = count === "many";
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    // Choosing the same file again must count as a change.
    input.value = "";
    if (files.length > 0) onChosen(files);
  };
  input.click();
}

export function download(content: Blob, name: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_PATIENCE_MS);
}

export function acceptDrops(onDropped: (files: File[]) => void): void {
  const hasFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files") ?? false;
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dragging");
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length > 0) onDropped(files);
  });
}

/** Bytes that the build has put into the page, in Base64. */
export function embedded(id: string): Uint8Array<ArrayBuffer> {
  const binary = atob(byId(id, HTMLScriptElement).text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}
