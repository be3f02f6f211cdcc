// Holds all that was read, and gives the page only the few cards that it shows.

import { checkOptions } from "../lib/arguments.js";
import { MbusError, call, type Failure } from "../lib/error.js";
import { parseExact } from "../lib/json.js";
import { RULES, Settings } from "../lib/settings.js";
import { joined, takeFile, templates } from "../lib/write.js";
import { Batch, Report, initSync, type Receiver } from "../wasm/mbus.js";
import type { Card, Counts, Reply, ReportFields, Request, Saved, Work } from "./messages.js";

const MOST_NOTES = 20;
/** Each file of a report gets a button, and nobody would press more. */
const MOST_FILES = 200;

let loaded: { receiver: Receiver; batch: Batch; timeZone: string | undefined } | undefined;

const work: Work = {
  start(module) {
    initSync({ module });
    return templates();
  },

  async load(files, metersFile, options) {
    checkOptions(options, RULES);
    const meters = await metersFile?.arrayBuffer();
    const receiver = new Settings({ ...options, meters }).reopen();
    const batch = new Batch();
    batch.add_meter_faults(receiver);
    for (const file of files) batch.add_file(receiver, file.name, new Uint8Array(await file.arrayBuffer()));
    loaded = { receiver, batch, timeZone: options.timeZone };
    return JSON.parse(batch.counts()) as Counts;
  },

  show({ text, onlyFaults }, first, count) {
    const { batch, receiver } = loadedInput();
    const found = batch.find(text, onlyFaults);
    const card = (index: number) => withoutRecords(parseExact<Card>(batch.card(receiver, index)));
    return { total: found.length, cards: Array.from(found.subarray(first, first + count), card) };
  },

  save(format, fields) {
    const { batch } = loadedInput();
    if (format === "csv") return oneFile("readings.csv", "text/csv", batch.csv());
    if (format === "json") return oneFile("readings.jsonl", "application/jsonl", batch.json());
    return saveReport(format, fields);
  },
};

function loadedInput(): NonNullable<typeof loaded> {
  if (!loaded) throw new Error("nothing has been read");
  return loaded;
}

/** The card's rows have the records that are shown, and copying all the others would hold the page up. */
function withoutRecords(card: Card): Card {
  const readout = card.readout && { ...card.readout, records: undefined, contained: undefined };
  return { ...card, readout, contained: card.contained.map(withoutRecords) };
}

function oneFile(name: string, contentType: string, bytes: Uint8Array): Saved {
  return { files: [{ name, contentType, bytes: bytes as Uint8Array<ArrayBuffer> }], notes: [], moreNotes: 0 };
}

function saveReport(template: string, fields: ReportFields): Saved {
  const { batch, timeZone } = loadedInput();
  const report = new Report(template, JSON.stringify({ ...fields, timeZone }));
  try {
    report.add_batch(batch);
    const files = report.files().map(takeFile);
    const faults = JSON.parse(report.take_faults()) as Failure[];
    const notes = faults
      .slice(0, MOST_NOTES)
      .map(({ message, warning }) => ({ message, isWarning: !!warning }));
    const moreNotes = faults.length - notes.length;
    if (files.length <= MOST_FILES) return { files, notes, moreNotes };
    notes.push({ message: `The ${files.length} files of this report are joined into one.`, isWarning: true });
    return { ...oneFile(`reports-${template}.csv`, "text/csv", joined(files)), notes, moreNotes };
  } finally {
    report.free();
  }
}

function messageOf(error: unknown): string {
  if (error instanceof MbusError) return error.message;
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) {
    return "The decoder has stopped, most likely because the input does not fit into the browser's memory.";
  }
  return String(error);
}

addEventListener("message", async ({ data: { id, name, parameters } }: MessageEvent<Request>) => {
  let reply: Reply;
  try {
    reply = { id, result: await call(() => Reflect.apply(work[name], work, parameters)) };
  } catch (error) {
    reply = { id, error: messageOf(error) };
  }
  postMessage(reply);
});
