/** Text, or bytes in any of JavaScript's forms, such as a `Uint8Array` or Node's `Buffer`. */
export type Input = string | ArrayBuffer | ArrayBufferView;

/**
 * What one meter said at one time. It has the keys of `mbus decode --format json`, and a key that does not
 * apply is left out. It is plain data, which can be stored as JSON or sent to a worker.
 */
export interface Readout {
  link?: "wired" | "wireless";
  /** 8 digits, or the text that a report has for a device on another bus. */
  id?: string;
  manufacturer?: string;
  version?: number;
  device_type?: number;
  access_number?: number;
  status?: number;
  security?: "none" | "assumed" | "decrypted" | "authenticated";
  /** When the meter was read or heard, in ISO 8601. Without an offset it is a clock time of an unknown zone. */
  created?: string;
  /** The level of the radio signal in dBm. */
  rssi?: number;
  /** The serial number of the gateway whose report it is from. */
  gateway?: string;
  label?: string;
  position?: string;
  records: DataRecord[];
  /** What a telegram holds, where that is not a meter's records, such as `fragment`. */
  content?: string;
  /** The manufacturer's own bytes, in hex. */
  manufacturer_data?: string;
  more_records_follow?: boolean;
  application_error?: number;
  alarm?: number;
  /** The option `require` has held records back. */
  withheld?: true;
  /** The report lacks its last line end, so the last value may be too short. */
  may_be_cut?: true;
  /** It is a master's request, whose records are no readings. */
  request?: true;
  /** Only a contained readout and that of an error have one. */
  error?: Fault;
  /** The radio telegrams that a wired receiver carries in its containers. */
  contained?: Readout[];
}

/** One value of a meter, with what it means. */
export interface DataRecord {
  /** These three are hex, as on the wire. */
  dif?: string;
  vif?: string;
  data?: string;
  /** Such as `volume` or `flow-temperature`. */
  quantity?: string;
  /** Such as `backward`. Only a record without any is the plain quantity. */
  modifiers: string[];
  function?: RecordFunction;
  /** 0 is the current value, and others are stored ones. */
  storage?: number;
  tariff?: number;
  subunit?: number;
  /** The base unit, such as `Wh` or `m3`, or the meter's own text. */
  unit?: string;
  /** The part of `unit` that is the meter's own text. */
  unit_text?: string;
  /** The exact digits of a number, or text, or a date in ISO 8601. It is null if invalid or missing. */
  value: string | null;
  /** The nearest `number`. It is there exactly if `value` is a number. */
  number?: number;
  value_type?: "text" | "bytes" | "missing" | "invalid";
  /** A date with wildcards, such as `*-01-01`. */
  recurring?: string;
  /** The digits of a value that a modifier marks as an error. */
  flagged_value?: string;
  flagged_number?: number;
  /** It is a plain record behind the encrypted part, which anyone could have added. */
  unprotected?: true;
  obis?: string;
  /** These three are from a report: its words for the value, the value's label, and the meter's own time. */
  description?: string;
  label?: string;
  time?: string;
  /** The values of a compact profile. */
  profile?: ProfileEntry[];
  /** The family of manufacturers' payloads that has made the record, such as `techem-water`. */
  vendor?: string;
  /** A word for each known bit that is set in a family's error flags, such as `leak`. */
  alarms?: string[];
}

export type RecordFunction = "instantaneous" | "maximum" | "minimum" | "error";

export interface ProfileEntry {
  time?: string;
  storage?: number;
  value: string | null;
  number?: number;
}

export interface Fault {
  kind: string;
  /** The byte of the telegram. */
  offset?: number;
  message: string;
}

/** A number as its exact digits, and as the nearest `number`. */
export interface Exact {
  value: string;
  number: number;
}

/** Each range of a telegram's bytes beside its meaning. The words are for people, and may change. */
export interface Explanation {
  /** What could be read. It has an `error` if the telegram is faulty. */
  readout: Readout;
  /** The bytes as received, in order. Encrypted ones are shown decrypted where that was done. */
  spans: Span[];
  /** The payload, if it was put together or expanded and so has no place among the bytes as received. */
  rebuiltSpans: Span[];
  /**
   * The byte that failed, among `rebuiltSpans` if there are any, and else among `spans`.
   * Bytes that end too soon fail just behind the last.
   */
  failedAt?: number;
  /** What `mbus decode --explain` prints. */
  text: string;
  /** One for each of `readout.contained`. */
  contained: Explanation[];
}

/** Bytes that follow each other and have one meaning. */
export interface Span {
  offset: number;
  hex: string;
  meaning: string;
  /** The places in `readout.records` of the records that were read from these bytes. */
  records: number[];
}

export interface Template {
  /** What `writeReport` takes, such as `2112` or `csv-3`. */
  name: string;
  /** `Elvaco` or `solvimus`. */
  family: string;
  summary: string;
  /** False for an event, a status or a log report, which is about the gateway itself. */
  takesReadouts: boolean;
}

export interface ReportFile {
  /** The name that the gateway gives it. */
  name: string;
  contentType: string;
  bytes: Uint8Array<ArrayBuffer>;
}
