// The form on the left: what to read, and how.

import type { Options } from "../lib/index.js";
import { byId, counted } from "./dom.js";

const EXAMPLE_TITLE = "# An example. Paste your own over it.";
const EXAMPLE = `${EXAMPLE_TITLE}
# A wired heat meter
68292968080572785634123a630104110000000406b67600000c14483809000259c01b426c3f3c4406616d00009c16
# An encrypted radio water meter
1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c
`;
const EXAMPLE_KEY = "5f1c7a30d2e94b8866a1c0de73b52f04";
/** A browser's text field freezes over much more, so a longer text is taken as a file. */
const LONGEST_TEXT = 100_000;

const text = byId("text", HTMLTextAreaElement);
const key = byId("key", HTMLInputElement);
const fileNames = byId("file-names", HTMLElement);
const field = (id: string) => byId(id, HTMLInputElement);
const choice = (id: string) => byId(id, HTMLSelectElement).value || undefined;

let files: File[] = [];
let hasExampleKey = false;

export function inputFiles(): File[] {
  if (files.length > 0 || !text.value.trim()) return files;
  return [new File([text.value], "input")];
}

export function metersFile(): File | undefined {
  return field("meters").files?.[0];
}

export function options(): Options {
  return {
    key: key.value.trim(),
    framing: choice("framing") as Options["framing"],
    require: choice("require") as Options["require"],
    skip: Number(field("skip").value),
    timeZone: field("zone").value.trim() || undefined,
    vendors: field("vendors").checked,
    assumeDecrypted: field("assume").checked,
    lenient: field("lenient").checked,
  };
}

/** Shows the example, and calls `changed` whenever the input or an option changes. */
export function watchInput(changed: () => void): void {
  const take = (given: File[], typed = "") => {
    showInput(given, typed);
    changed();
  };
  const onClick = (id: string, act: () => void) => byId(id, HTMLButtonElement).addEventListener("click", act);
  onClick("open", () => field("files").click());
  onClick("clear", () => take([]));
  onClick("no-meters", () => {
    field("meters").value = "";
    changed();
  });
  onClick("example", () => {
    showExample();
    changed();
  });
  field("files").addEventListener("change", () => {
    take([...(field("files").files ?? [])]);
    field("files").value = "";
  });

  text.addEventListener("input", dropExampleKey);
  key.addEventListener("input", () => (hasExampleKey = false));
  for (const id of [
    "text",
    "key",
    "meters",
    "framing",
    "require",
    "skip",
    "zone",
    "vendors",
    "assume",
    "lenient",
  ]) {
    byId(id, HTMLElement).addEventListener("input", changed);
  }
  text.addEventListener("paste", (event) => {
    const pasted = event.clipboardData?.getData("text") ?? "";
    if (pasted.length <= LONGEST_TEXT) return;
    event.preventDefault();
    const parts = [text.value.slice(0, text.selectionStart), pasted, text.value.slice(text.selectionEnd)];
    take([new File(parts, "pasted text")]);
  });
  watchDrops(take);
  showExample();
}

function watchDrops(take: (files: File[]) => void): void {
  const showDropping = (isDropping: boolean) => document.body.classList.toggle("dropping", isDropping);
  const isOurs = (event: DragEvent) =>
    event.dataTransfer?.types.includes("Files") && event.target !== field("meters");
  addEventListener("dragover", (event) => {
    if (isOurs(event)) event.preventDefault();
    showDropping(event.defaultPrevented);
  });
  addEventListener("dragleave", () => showDropping(false));
  addEventListener("drop", (event) => {
    showDropping(false);
    if (!isOurs(event)) return;
    event.preventDefault();
    take([...(event.dataTransfer?.files ?? [])]);
  });
}

function showExample(): void {
  showInput([], EXAMPLE);
  key.value = EXAMPLE_KEY;
  hasExampleKey = true;
}

function showInput(given: File[], typed: string): void {
  files = given;
  text.value = typed;
  text.hidden = files.length > 0;
  fileNames.hidden = !text.hidden;
  const size = Math.ceil(files.reduce((sum, file) => sum + file.size, 0) / 1000).toLocaleString("en");
  fileNames.textContent = `${files.length === 1 ? files[0]?.name : counted(files.length, "file")}, ${size} kB`;
  dropExampleKey();
}

/** The example's key goes with the example, or the user's own telegrams would seem to have a wrong one. */
function dropExampleKey(): void {
  if (!hasExampleKey || text.value.includes(EXAMPLE_TITLE)) return;
  key.value = "";
  hasExampleKey = false;
}
