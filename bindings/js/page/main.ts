// The decoder page: reads the input in a worker whenever it changes, and shows a few readouts at a time.

import { showCard } from "./card.js";
import { byId, counted, faultNote } from "./dom.js";
import { Engine, compile } from "./engine.js";
import { inputFiles, metersFile, options, watchInput } from "./input.js";
import type { Counts } from "./messages.js";
import { offerTemplates, saveFrom } from "./saving.js";

const CARDS_A_PAGE = 20;
const TYPING_PAUSE_MS = 150;

const cards = byId("cards", HTMLElement);
const summary = byId("summary", HTMLElement);
const filters = byId("filters", HTMLElement);
const filter = byId("filter", HTMLInputElement);
const onlyFaults = byId("only-faults", HTMLInputElement);
const pages = byId("pages", HTMLElement);
const previous = byId("previous", HTMLButtonElement);
const next = byId("next", HTMLButtonElement);

const module = compile();
let engine: Engine | undefined;
let isLoaded = false;
let firstShown = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

/** Nothing of the old input can be shown or saved from here on. */
function onChange(): void {
  engine?.stop();
  engine = undefined;
  isLoaded = false;
  saveFrom(undefined);
  cards.ariaBusy = "true";
  summary.textContent = "Reading…";
  clearTimeout(timer);
  timer = setTimeout(() => load().catch(showFailure), TYPING_PAUSE_MS);
}

async function load(): Promise<void> {
  const files = inputFiles();
  if (files.length === 0)
    return showOnly("Paste telegrams or a log, or drop a report anywhere on this page.");
  const own = (engine = new Engine());
  await own.ask("start", await module);
  const counts = await own.ask("load", files, metersFile(), options());
  isLoaded = true;
  filter.value = "";
  onlyFaults.checked = false;
  filters.hidden = (await showPage(0)) <= 3;
  summary.textContent = describe(counts);
  saveFrom(own);
}

/** Gives the number of items that pass the filters. */
async function showPage(first: number): Promise<number> {
  if (!engine || !isLoaded) return 0;
  const wanted = { text: filter.value.trim(), onlyFaults: onlyFaults.checked };
  const { total, cards: shown } = await engine.ask("show", wanted, first, CARDS_A_PAGE);
  firstShown = first;
  cards.replaceChildren(...(total > 0 ? shown.map(showCard) : ["Nothing matches."]));
  cards.ariaBusy = "false";
  pages.hidden = total <= CARDS_A_PAGE;
  previous.disabled = first === 0;
  next.disabled = first + CARDS_A_PAGE >= total;
  const [from, to, all] = [first + 1, first + shown.length, total].map((count) => count.toLocaleString("en"));
  byId("shown", HTMLElement).textContent = `${from} to ${to} of ${all}`;
  return total;
}

function describe({ meters, values, faults, warnings }: Counts): string {
  const parts = [counted(meters, "meter"), counted(values, "value"), counted(faults, "fault")];
  return [...parts, ...(warnings > 0 ? [counted(warnings, "warning")] : [])].join(", ");
}

function showOnly(words: string, ...content: Node[]): void {
  summary.textContent = words;
  cards.replaceChildren(...content);
  cards.ariaBusy = "false";
  filters.hidden = true;
  pages.hidden = true;
}

function showFailure(error: unknown): void {
  showOnly("Nothing was read.", faultNote(error));
}

function turn(count: number): void {
  showPage(firstShown + count).then(() => summary.scrollIntoView({ block: "nearest" }), showFailure);
}

async function start(): Promise<void> {
  watchInput(onChange);
  for (const field of [filter, onlyFaults])
    field.addEventListener("input", () => showPage(0).catch(showFailure));
  previous.addEventListener("click", () => turn(-CARDS_A_PAGE));
  next.addEventListener("click", () => turn(CARDS_A_PAGE));
  const lister = new Engine();
  offerTemplates(await lister.ask("start", await module));
  lister.stop();
  onChange();
}

start().catch(showFailure);
