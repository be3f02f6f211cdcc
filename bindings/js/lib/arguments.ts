// JavaScript checks no types, and an option with a slip in its name would silently demand no protection.
// So all arguments are checked here, with messages that name them and never quote them.

import { argumentError } from "./error.js";
import { stringifyExact } from "./json.js";
import type { Input, Readout } from "./types.js";

export interface Rule {
  expected: string;
  holds: (value: unknown) => boolean;
}

export const TEXT: Rule = { expected: "a string", holds: (value) => typeof value === "string" };
export const FLAG: Rule = { expected: "true or false", holds: (value) => typeof value === "boolean" };
export const CALLBACK: Rule = { expected: "a function", holds: (value) => typeof value === "function" };
export const INPUT: Rule = { expected: "a string or bytes", holds: isInput };

export function countUpTo(most: number): Rule {
  const holds = (value: unknown) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most;
  return { expected: `a whole number from 0 to ${most}`, holds };
}

export function oneOf(...names: string[]): Rule {
  return { expected: `one of ${names.join(", ")}`, holds: (value) => names.some((name) => name === value) };
}

export function check(name: string, value: unknown, rule: Rule): void {
  if (!rule.holds(value)) throw argumentError(`${name}: expected ${rule.expected}`);
}

export function checkOptions(options: unknown, rules: Record<string, Rule>): void {
  if (!isRecord(options)) throw argumentError("options: expected an object");
  for (const [name, value] of Object.entries(options)) {
    const rule = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!rule) {
      const named = /^[a-z_]{1,24}$/i.test(name) ? ` ${name}` : "";
      throw argumentError(`unknown option${named}; there are ${Object.keys(rules).join(", ")}`);
    }
    if (value !== undefined) check(name, value, rule);
  }
}

export function isInput(value: unknown): value is Input {
  return typeof value === "string" || ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

function isRecord(value: unknown): value is object {
  return typeof value === "object" && value !== null && !isInput(value) && !isIterable(value);
}

const encoder = new TextEncoder();

/** Text becomes UTF-8, and bytes are not copied. */
export function bytesOf(input: Input): Uint8Array {
  if (typeof input === "string") return encoder.encode(input);
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  return new Uint8Array(input);
}

/** A readout as the tool's JSON. */
export function jsonOf(readout: unknown): string {
  if (!isRecord(readout) || !("records" in readout)) throw argumentError("expected a readout");
  return stringifyExact(readout as Readout);
}

/** One item, or each of several. */
export function listOf(items: unknown): Iterable<unknown> {
  return isIterable(items) && !isInput(items) ? items : [items];
}
