// A report needs more than a readout's JSON: a raw one holds the telegram itself. Keeping that in the
// WebAssembly's memory for every readout would fill it, since a loop gives the garbage collector no turn
// to free it. So each readout remembers its input, and a report decodes that input once more.

import { Batch, type Receiver, type Report } from "../wasm/mbus.js";
import { bytesOf, jsonOf } from "./arguments.js";
import type { Settings } from "./settings.js";
import type { Input, Readout } from "./types.js";

/** One telegram or one file, and how it was decoded. */
export interface Source {
  input: Input;
  /** The name of a file. A single telegram has none. */
  name?: string;
  settings: Settings;
  /** A `Decoder` has made it, so it may rest on earlier telegrams with the same settings. */
  isInSequence: boolean;
}

const origins = new WeakMap<object, { source: Source; index: number }>();

/** Notes that `readout` is, or is in, item number `index` of `source`. */
export function remember(readout: Readout | undefined, source: Source, index = 0): void {
  if (!readout) return;
  for (const each of [readout, ...(readout.contained ?? [])]) origins.set(each, { source, index });
}

/** Adds readouts to one report. It must be freed. */
export class Replay {
  readonly #receivers = new Map<Settings, Receiver>();
  readonly #batches = new Map<Source, Batch>();

  add(readout: unknown, report: Report): void {
    const json = jsonOf(readout);
    const origin = origins.get(readout as object);
    if (!origin) return report.add_json(json);
    const batch = this.#batches.get(origin.source) ?? this.#decode(origin.source);
    this.#batches.set(origin.source, batch);
    report.add_from(json, batch, origin.index);
  }

  free(): void {
    for (const owned of [...this.#receivers.values(), ...this.#batches.values()]) owned.free();
  }

  #decode({ input, name, settings, isInSequence }: Source): Batch {
    const receiver = this.#receivers.get(settings) ?? settings.reopen();
    const batch = new Batch();
    if (name === undefined) batch.add_telegram(receiver, bytesOf(input), typeof input === "string");
    else batch.add_file(receiver, name, bytesOf(input));
    if (isInSequence) this.#receivers.set(settings, receiver);
    else receiver.free();
    return batch;
  }
}
