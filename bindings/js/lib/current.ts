import { number_in } from "../wasm/mbus.js";
import { TEXT, check, checkOptions, countUpTo, jsonOf, oneOf, type Rule } from "./arguments.js";
import { call } from "./error.js";
import type { Exact, Readout, RecordFunction } from "./types.js";

export interface CurrentOptions {
  /** Rounds to at most so many decimals, for a conversion that is not exact, such as MJ to kWh. */
  decimals?: number;
  /** These pick another register than the plain current one. */
  storage?: number;
  tariff?: number;
  subunit?: number;
  function?: RecordFunction;
  modifiers?: readonly string[];
}

const RULES: Record<keyof CurrentOptions, Rule> = {
  decimals: countUpTo(0xff),
  storage: countUpTo(Number.MAX_SAFE_INTEGER),
  tariff: countUpTo(0xffff_ffff),
  subunit: countUpTo(0xffff),
  function: oneOf("instantaneous", "maximum", "minimum", "error"),
  modifiers: {
    expected: "an array of strings",
    holds: (value) => Array.isArray(value) && value.every(TEXT.holds),
  },
};

/**
 * The number to bill, converted exactly into `unit`, such as `kWh`, `GJ` or `l`, or else in the base unit.
 * It is never a stored, maximum, tariff or backward value, unless the options ask for that register, and never
 * an unprotected one. Its digits have no zeros at the end of their decimals.
 *
 * @throws {MbusError} rather than give a doubtful number, with a kind such as `no-such-value` or `inexact`.
 */
export function current(
  readout: Readout,
  quantity: string,
  unit?: string,
  options: CurrentOptions = {},
): Exact {
  check("quantity", quantity, TEXT);
  if (unit !== undefined) check("unit", unit, TEXT);
  checkOptions(options, RULES);
  const digits = call(() => number_in(jsonOf(readout), quantity, unit, JSON.stringify(options)));
  // 30390000 Wh does not say that the meter counts whole kWh, and 30390.000 would claim a precision that it lacks.
  const value = digits.includes(".") ? digits.replace(/\.?0+$/, "") : digits;
  return { value, number: Number(value) };
}
