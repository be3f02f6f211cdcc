// The tool's JSON has numbers with more digits than a `number` holds, and `JSON.parse` would round them.
// So they are put into quotes before it sees them. Within a JSON string every quote is escaped, so these
// patterns can match only a real key.

import type { Readout } from "./types.js";

const BARE_NUMBER = /"(flagged_|)value":(-?\d[\d.eE+-]*)/g;
const MARKED_DIGITS = /"exact (flagged_|)value":"(-?\d[\d.eE+-]*)"/g;

/** Parses JSON from the WebAssembly. Each numeric `value` becomes its digits, with a `number` beside it. */
export function parseExact<T>(json: string): T {
  return JSON.parse(json.replace(BARE_NUMBER, '"$1value":"$2","$1number":$2')) as T;
}

/** The inverse of `parseExact`. */
export function stringifyExact(readout: Readout): string {
  return JSON.stringify(readout, markDigits).replace(MARKED_DIGITS, '"$1value":$2');
}

function markDigits(_key: string, item: unknown): unknown {
  if (typeof item !== "object" || item === null || !("value" in item)) return item;
  const marked: Record<string, unknown> = { ...item };
  for (const prefix of ["", "flagged_"]) {
    const digits = marked[`${prefix}value`];
    if (typeof digits === "string" && marked[`${prefix}number`] !== undefined) {
      marked[`exact ${prefix}value`] = digits;
      delete marked[`${prefix}value`];
    }
  }
  return marked;
}
