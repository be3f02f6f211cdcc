// `.ci/bindings-js` copies these tests into a project that has the packed package installed.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const inCheckout = (...parts) => join(process.env.MBUS_ROOT, ...parts);
export const sample = (name) => readFileSync(inCheckout("samples", name));

export const WIRED =
  "68292968080572785634123a630104110000000406b67600000c14483809000259c01b426c3f3c4406616d00009c16";
export const MODE_5 = "1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c";
export const MODE_5_KEY = "5f1c7a30d2e94b8866a1c0de73b52f04";
export const MODE_7 =
  "35443a639078563401028c2009900f002c25ea0700007f5095f201180dc17a0900100710ca31c0a2163e769e1467453f87be1daf2459";
export const MODE_7_KEY = "c47e09b15a3d6f82e0194bd7285ca6f3";

/** What the tool prints on its standard output. */
export function tool(args, input = "", cwd = undefined) {
  const done = spawnSync(process.env.MBUS, args, { input, cwd, maxBuffer: 1 << 28 });
  assert.ok([0, 1].includes(done.status), `mbus ${args.join(" ")}: ${done.stderr}`);
  return done.stdout;
}

/** A readout as a line of the tool's JSON, so that the two can be compared digit by digit. */
export function asToolLine(item) {
  if (Array.isArray(item)) return `[${item.map(asToolLine)}]`;
  if (typeof item === "string") return JSON.stringify(item);
  if (item === null || typeof item !== "object") return String(item);
  const { number, flagged_number, ...fields } = item;
  const numbers = { value: number, flagged_value: flagged_number };
  const field = ([name, value]) => {
    if (numbers[name] === undefined) return `"${name}":${asToolLine(value)}`;
    assert.equal(typeof value, "string");
    assert.equal(numbers[name], Number(value));
    return `"${name}":${value}`;
  };
  return `{${Object.entries(fields).map(field)}}`;
}

/** The tool's lines of JSON, without the escapes that only a terminal needs. */
export function toolLines(args, input) {
  const text = tool(["decode", "--format", "json", ...args], input).toString();
  const plain = text.replace(/"(?:[^"\\]|\\.)*"/g, (string) => JSON.stringify(JSON.parse(string)));
  return plain.split("\n").slice(0, -1);
}

/** A wired frame round these records, from meter 12345678. */
export function frame(records) {
  const body = [...Buffer.from("080572785634123a63010411000000", "hex"), ...records];
  const sum = body.reduce((total, byte) => total + byte) % 256;
  return Buffer.from([0x68, body.length, body.length, 0x68, ...body, sum, 0x16]).toString("hex");
}

/** A record whose value is this text. */
export const textRecord = (text) => [
  0x0d,
  0xfd,
  0x11,
  text.length,
  ...Buffer.from(text, "latin1").toReversed(),
];
