// What the page and its worker say to each other.

import type { DataRecord, Explanation, Fault, Options, Readout, ReportFile, Template } from "../lib/index.js";

/** The work that the worker does, so that the page never waits for it. */
export interface Work {
  start(module: WebAssembly.Module): Template[];
  load(files: File[], meters: File | undefined, options: Options): Promise<Counts>;
  show(filter: Filter, first: number, count: number): { total: number; cards: Card[] };
  save(format: string, report: ReportFields): Saved;
}

export interface Request {
  id: number;
  name: keyof Work;
  parameters: unknown[];
}

export type Reply = { id: number; result: unknown } | { id: number; error: string };

export interface Counts {
  meters: number;
  values: number;
  faults: number;
  warnings: number;
}

export interface Filter {
  text: string;
  onlyFaults: boolean;
}

export interface ReportFields {
  serial: string | undefined;
  time: string | undefined;
}

export interface Saved {
  files: ReportFile[];
  /** The first few of the faults and warnings, and how many more there are. */
  notes: { message: string; isWarning: boolean }[];
  moreNotes: number;
}

export type Bytes = Pick<Explanation, "spans" | "rebuiltSpans" | "failedAt">;

/** One readout, or a fault that has none, as `src/card.rs` writes it. */
export interface Card {
  place: string | null;
  readout: Omit<Readout, "records" | "contained"> | null;
  deviceType: string | null;
  status: string | null;
  applicationError: string | null;
  fault: Fault | null;
  isWarning: boolean;
  rows: Row[];
  rowsLeftOut: number;
  bytes: Bytes | null;
  contained: Card[];
}

/** A record's value, or one value of its compact profile. */
export interface Row {
  /** The record's place in its readout. */
  index: number;
  record: DataRecord;
  storage: number | null;
  time: string | null;
  text: string;
  unit: string;
}
