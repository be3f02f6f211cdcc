// Saving the readings as CSV, JSON or a report.

import type { ReportFile, Template } from "../lib/index.js";
import { byId, counted, element, faultNote } from "./dom.js";
import type { Engine } from "./engine.js";
import type { Saved } from "./messages.js";

/** A browser reads a download from its address after the click has returned. */
const DOWNLOAD_LIFETIME_MS = 60_000;

const format = byId("format", HTMLSelectElement);
const button = byId("save", HTMLButtonElement);
const outcome = byId("saved", HTMLElement);
const reportFields = byId("report-fields", HTMLElement);

let source: Engine | undefined;

export function offerTemplates(templates: Template[]): void {
  for (const family of new Set(templates.map((template) => template.family))) {
    const own = templates.filter((template) => template.family === family && template.takesReadouts);
    const group = element(
      "optgroup",
      "",
      ...own.map(({ name, summary }) => new Option(`${name}: ${summary}`, name)),
    );
    group.label = `${family} reports`;
    format.append(group);
  }
  format.addEventListener("input", () => (reportFields.hidden = ["csv", "json"].includes(format.value)));
  button.addEventListener("click", save);
}

/** Saves from this engine from now on, or from none. */
export function saveFrom(engine: Engine | undefined): void {
  source = engine;
  button.disabled = !engine;
  outcome.replaceChildren();
}

async function save(): Promise<void> {
  if (!source) return;
  button.disabled = true;
  outcome.replaceChildren(element("p", "facts", "Writing…"));
  try {
    const [serial, time] = ["serial", "time"].map(
      (id) => byId(id, HTMLInputElement).value.trim() || undefined,
    );
    show(await source.ask("save", format.value, { serial, time }));
  } catch (error) {
    outcome.replaceChildren(faultNote(error));
  }
  button.disabled = false;
}

function show({ files, notes, moreNotes }: Saved): void {
  const [first] = files;
  const isOne = first && files.length === 1;
  if (isOne) download(first);
  outcome.replaceChildren(
    element(
      "p",
      "facts",
      isOne ? `Saved ${first.name}` : `This report has ${counted(files.length, "file")}.`,
    ),
    ...notes.map(({ message, isWarning }) =>
      isWarning
        ? element("p", "warning", message)
        : element("p", "fault", `Missing from the report: ${message}`),
    ),
  );
  if (moreNotes > 0) outcome.append(element("p", "fault", `And ${counted(moreNotes, "more note")}.`));
  // Browsers refuse a page that starts many downloads at once.
  for (const file of isOne ? [] : files) {
    const own = element("button", "", file.name);
    own.addEventListener("click", () => download(file));
    outcome.append(own);
  }
}

function download({ name, contentType, bytes }: ReportFile): void {
  const link = element("a", "");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([bytes], { type: contentType }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME_MS);
}
