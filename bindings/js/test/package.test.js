import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";

import * as mbus from "mbus";

import { MODE_5, MODE_5_KEY, MODE_7, MODE_7_KEY, WIRED, frame, sample, textRecord } from "./common.js";

const { Decoder, MbusError, current, decode, explain, read, writeCsv, writeReport, writeReportFiles } = mbus;
const MADE = { serial: "0016002609", time: "2026-03-01T01:00:00" };
const latin1 = (bytes) => Buffer.from(bytes).toString("latin1");

test("require gives the same functions as import", () => {
  assert.equal(createRequire(import.meta.url)("mbus").decode, decode);
});

test("a number keeps digits that a double cannot hold, through JSON and into a report", () => {
  const readout = decode(frame([0x07, 0x13, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f]));
  const digits = "9223372036854775.807";
  assert.equal(readout.records[0].value, digits);
  assert.equal(readout.records[0].number, Number(digits));
  const stored = JSON.parse(JSON.stringify(readout));
  assert.equal(current(stored, "volume", "l").value, "9223372036854775807");
  assert.match(latin1(writeReport("2112", stored, MADE)), /;9223372036854775,807\r\n/);
});

test("text that looks like a number or like JSON stays text", () => {
  for (const text of ["12.5", '","value":1,"x":"', '"exact value":"1"', "\\"]) {
    const readout = decode(frame(textRecord(text)));
    assert.equal(readout.records[0].value, text);
    assert.ok(!("number" in readout.records[0]));
    assert.ok(writeCsv(readout).includes(text.replaceAll('"', '""')));
  }
});

test("bytes are taken in all their forms", () => {
  const padded = new Uint8Array(Buffer.from(`00${MODE_5}00`, "hex"));
  const forms = [
    padded.subarray(1, -1),
    padded.slice(1, -1).buffer,
    new DataView(padded.buffer, 1, padded.length - 2),
  ];
  for (const form of forms) {
    assert.deepEqual(
      decode(form, { key: Buffer.from(MODE_5_KEY, "hex") }),
      decode(MODE_5, { key: MODE_5_KEY }),
    );
  }
});

test("current converts exactly, picks registers, and refuses to guess", () => {
  const readout = decode(WIRED);
  assert.deepEqual(current(readout, "energy", "MWh"), { value: "30.39", number: 30.39 });
  assert.equal(current(readout, "energy").value, "30390000");
  assert.equal(current(readout, "energy", "kWh", { storage: 1 }).value, "28001");
  assert.throws(() => current(readout, "power", "W"), { kind: "no-such-value", meter: "12345678" });
  const megajoule = decode(frame([0x01, 0x0e, 1]));
  assert.throws(() => current(megajoule, "energy", "kWh"), { kind: "inexact" });
  assert.equal(current(megajoule, "energy", "kWh", { decimals: 2 }).value, "0.28");
});

test("an error has its kind, its place and the records before it", () => {
  const cut = frame([0x01, 0x16, 42, 0x04, 0x13, 1]);
  const errors = [];
  const readouts = [
    ...read(`${WIRED}\n${cut}\n${WIRED}\n`, { name: "a.hex", onError: (error) => errors.push(error) }),
  ];
  assert.equal(readouts.length, 2);
  const [error] = errors;
  assert.ok(error instanceof MbusError && error instanceof Error);
  assert.deepEqual([error.kind, error.line, error.meter], ["truncated-record", 2, "12345678"]);
  assert.match(String(error), /^MbusError: a\.hex:2: meter 12345678: byte \d+: /);
  assert.equal(error.readout.records[0].value, "42");
  assert.equal(explain(cut).failedAt, error.offset);
  assert.throws(() => [...read(`${WIRED}\n${cut}\n`)], { kind: "truncated-record" });
});

test("warnings and the bad rows of a meters file reach their listeners", () => {
  const heard = [];
  const listeners = {
    onWarning: (warning) => heard.push(warning.kind),
    onError: (error) => heard.push(error.line),
  };
  const meters = `id;key\n1;${MODE_5_KEY}0\n`;
  assert.deepEqual([...read("", { meters, ...listeners })], []);
  assert.deepEqual(heard, [2, "empty"]);
  assert.throws(() => new Decoder({ meters }), { line: 2 });
});

test("the options reach the decoder", () => {
  assert.equal(decode("ff01162a", { framing: "records", skip: 1 }).records[0].value, "42");
  assert.equal(decode(MODE_5, { meters: sample("meters.csv") }).label, "Flat 1");
  const zoned = decode(`2026-07-01T12:00:00 ${WIRED}`, { timeZone: "Europe/Berlin" });
  assert.equal(zoned.created, "2026-07-01T12:00:00+02:00");
  const demand = { key: MODE_5_KEY, require: "authenticated" };
  assert.throws(() => decode(MODE_5, demand), { kind: "insufficient-security" });
  assert.equal([...read(gzipSync(sample("elvaco-2112.csv")))].length, 3);
});

test("a decoder refuses replays, across files and a restart", () => {
  const options = { key: MODE_7_KEY, rejectReplays: true };
  const decoder = new Decoder(options);
  const [first] = decoder.read(MODE_7);
  assert.throws(() => decoder.decode(MODE_7), { kind: "replayed" });
  const restarted = new Decoder(options);
  restarted.restore(decoder.save());
  assert.throws(() => restarted.decode(MODE_7), { kind: "replayed" });
  assert.throws(() => restarted.restore(new Uint8Array(3)), { kind: "bad-state" });
  assert.match(latin1(writeReport("2102", first, MADE)), /^0016002609;34567890;/);
});

test("a report has a readout as it is now, and a raw one needs the telegram", () => {
  const buffer = Buffer.from(WIRED, "hex");
  const readout = decode(buffer);
  buffer.fill(0);
  assert.ok(latin1(writeReport("2102", readout, MADE)).includes(WIRED.slice(8, -4)));
  assert.throws(() => writeReport("2102", { ...readout }, MADE), { kind: "needs-telegram" });
  readout.records[1].value = "111.25";
  assert.match(latin1(writeReport(2112, [readout], MADE)), /;111,250;/);
  assert.throws(() => writeReport("2112", readout), { kind: "no-serial" });
});

test("a report's files have the gateway's names", () => {
  const perMeter = mbus.templates().find((template) => template.summary.includes("each meter"));
  const options = { ...MADE, meters: sample("meters.csv") };
  assert.equal(writeReportFiles(perMeter.name, sample("telegrams.hex"), options).length, 3);
  const [file] = writeReportFiles("2112", WIRED, { ...MADE, time: new Date(0), timeZone: "Europe/Berlin" });
  assert.equal(file.name, "0016002609_valuereport_19700101010000_2112.csv");
});

test("a key shows in no error and in no object, wherever it is put", () => {
  const key = MODE_7_KEY;
  const names = ["key", "meters", "require", "framing", "skip", "timeZone", "lenient", "onError", key];
  const calls = [
    ...names.map((name) => () => decode(MODE_5, { [name]: key })),
    ...["time", "encoding", "decimalSeparator"].map(
      (name) => () => writeReport("2112", WIRED, { [name]: key }),
    ),
    () => decode(MODE_5, key),
    () => decode(key),
    () => decode(MODE_5, { key: `${key}0` }),
    () => decode(MODE_5, { meters: [{ id: key }] }),
    () => decode(MODE_5, { meters: [{ id: "23456789", key: `${key}x` }] }),
    () => decode(MODE_5, { meters: `id;key\n${key};23456789\n` }),
    () => writeReport(key, []),
    () => writeReport("2112", { records: key }),
    () => current(decode(WIRED), key, key),
  ];
  const everything = { depth: null, showHidden: true };
  for (const call of calls) {
    assert.throws(
      call,
      (error) => error instanceof MbusError && !inspect(error, everything).includes(key.slice(8, 20)),
    );
  }
  assert.ok(!inspect([new Decoder({ key }), decode(MODE_7, { key })], everything).includes(key));
});

test("a wrong argument is an error of the kind argument", () => {
  for (const wrong of [null, 42, true, [1, 2], Symbol("wrong"), () => {}]) {
    const calls = [
      decode,
      explain,
      read,
      writeCsv,
      (options) => new Decoder(options),
      (input) => writeReport("2112", input),
    ];
    for (const call of calls) assert.throws(() => call(wrong), { name: "MbusError", kind: "argument" });
  }
  assert.throws(() => decode(WIRED, { requires: "decrypted" }), { kind: "argument", message: /requires/ });
  assert.throws(() => decode(WIRED, { skip: -1 }), { kind: "argument" });
});

test("every cut and changed telegram gives a readout or an MbusError", () => {
  const decoder = new Decoder({ meters: sample("meters.csv"), lenient: true });
  for (const bytes of [WIRED, MODE_5, MODE_7].map((hex) => new Uint8Array(Buffer.from(hex, "hex")))) {
    for (const at of bytes.keys()) {
      assert.throws(() => decode(bytes.subarray(0, at)), MbusError);
      for (const bit of [1, 8, 128])
        assert.ok(decoder.explain(bytes.with(at, bytes[at] ^ bit)).spans.length > 0);
    }
  }
  assert.equal(decoder.decode(MODE_5).records[0].value, "12.565");
});

test("a loop that never yields leaves nothing in the WebAssembly's memory", async () => {
  const glue = await import(new URL("../wasm/mbus.js", import.meta.resolve("mbus")));
  const { memory } = glue.initSync();
  const round = () => {
    writeReport("2112", [decode(MODE_5, { key: MODE_5_KEY }), ...read(WIRED)], MADE);
    assert.throws(() => [...read(MODE_5)], { kind: "missing-key" });
  };
  round();
  const before = memory.buffer.byteLength;
  for (let count = 0; count < 1000; count++) round();
  assert.ok(memory.buffer.byteLength - before < 1 << 18);
});
