import * as wasm from "../wasm/mbus.js";
import { FLAG, TEXT, bytesOf, check, checkOptions, isInput, jsonOf, listOf, oneOf } from "./arguments.js";
import { call, tellAll } from "./error.js";
import { Replay } from "./origin.js";
import { RULES, Settings, type Options } from "./settings.js";
import type { Input, Readout, ReportFile, Template } from "./types.js";

/** The flags of `mbus report`. Those for decoding apply to the files among the input. */
export interface ReportOptions extends Options {
  /** The gateway's serial number. It is needed unless the input is from a report that has one. */
  serial?: string;
  /** The time of the report, and of readouts without their own. The default is now. */
  time?: string | Date;
  /** Elvaco's own is the comma, and solvimus's the point. */
  decimalSeparator?: "point" | "comma";
  /** Elvaco's own is Latin-1, and solvimus's UTF-8. */
  encoding?: "latin-1" | "utf-8";
  /** Adds the OBIS codes that are sure, where the template has a place for them. */
  obis?: boolean;
}

/** Readouts, or the contents of files as `read` takes them. */
export type ReportInput = Readout | Input | Iterable<Readout | Input>;

const REPORT_RULES = {
  ...RULES,
  serial: {
    expected: "a string that is not empty",
    holds: (value: unknown) => TEXT.holds(value) && value !== "",
  },
  time: {
    expected: "a string or a valid Date",
    holds: (value: unknown) => TEXT.holds(value) || (value instanceof Date && !Number.isNaN(value.getTime())),
  },
  decimalSeparator: oneOf("point", "comma"),
  encoding: oneOf("latin-1", "utf-8"),
  obis: FLAG,
};

/** The bytes of a report, as `mbus report` prints them. `template` is a name such as `2112` or `csv-3`. */
export function writeReport(
  template: string | number,
  input: ReportInput,
  options: ReportOptions = {},
): Uint8Array<ArrayBuffer> {
  return joined(writeReportFiles(template, input, options));
}

/** @internal */
export function joined(files: ReportFile[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(files.reduce((length, file) => length + file.bytes.length, 0));
  let offset = 0;
  for (const file of files) {
    whole.set(file.bytes, offset);
    offset += file.bytes.length;
  }
  return whole;
}

/** The same as files under the gateway's own names. Some templates have a file for each meter. */
export function writeReportFiles(
  template: string | number,
  input: ReportInput,
  options: ReportOptions = {},
): ReportFile[] {
  const name = typeof template === "number" ? String(template) : template;
  check("template", name, TEXT);
  checkOptions(options, REPORT_RULES);
  const { serial, time, timeZone, decimalSeparator, encoding, obis } = options;
  const json = JSON.stringify({ serial, time, timeZone, decimalSeparator, encoding, obis });
  const report = call(() => new wasm.Report(name, json));
  try {
    fill(report, input, options);
    const files = call(() => report.files()).map(takeFile);
    tellAll(report.take_faults(), options);
    return files;
  } finally {
    report.free();
  }
}

function fill(report: wasm.Report, input: ReportInput, options: Options): void {
  const receiver = new Settings(options).open(options);
  const replay = new Replay();
  try {
    for (const item of listOf(input)) {
      call(() =>
        isInput(item) ? report.add_file(receiver, "input", bytesOf(item)) : replay.add(item, report),
      );
    }
  } finally {
    replay.free();
    receiver.free();
  }
}

/** @internal */
export function takeFile(file: wasm.ReportFile): ReportFile {
  const taken = {
    name: file.name,
    contentType: file.content_type,
    bytes: file.bytes as Uint8Array<ArrayBuffer>,
  };
  file.free();
  return taken;
}

/** The readouts as `mbus decode --format csv` prints them, with one row for each record. */
export function writeCsv(readouts: Readout | Iterable<Readout>): string {
  const rows = Array.from(listOf(readouts), (readout) => call(() => wasm.csv_rows(jsonOf(readout))));
  return wasm.csv_header() + rows.join("");
}

/** All the templates that `writeReport` takes. */
export function templates(): Template[] {
  return JSON.parse(wasm.templates()) as Template[];
}
