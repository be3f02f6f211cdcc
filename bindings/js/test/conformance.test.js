import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { parseArgs } from "node:util";

import { Decoder, decode, read, writeCsv, writeReport } from "mbus";

import { asToolLine, tool, toolLines } from "./common.js";

const root = process.env.MBUS_CONFORMANCE;

/** Runs `check` on each case of the files below `folder`, and names the case that fails. */
function eachCase(folder, check) {
  const files = readdirSync(join(root, folder), { recursive: true }).filter((name) =>
    name.endsWith(".jsonl"),
  );
  const cases = files.flatMap((file) => {
    const lines = readFileSync(join(root, folder, file), "utf8").split("\n");
    return lines
      .filter(Boolean)
      .map((line) => ({ ...JSON.parse(line), folder: join(root, folder, file, "..") }));
  });
  assert.ok(cases.length > 0);
  for (const one of cases) {
    try {
      check(one);
    } catch (cause) {
      throw new Error(`case ${one.name}`, { cause });
    }
  }
  return `${cases.length} cases`;
}

function orWhatIsLeft(work) {
  try {
    return work();
  } catch (error) {
    assert.equal(error.kind, error.readout?.error.kind);
    return error.readout;
  }
}

/** All readouts, the faulty ones too, as the tool prints them. */
function readAll(content, options) {
  const all = [];
  const onError = (error) => error.readout && all.push(error.readout);
  for (const readout of read(content, { ...options, onError })) all.push(readout);
  return all;
}

function telegramCase({ key, tags = [], before = [], hex }) {
  const options = {
    key,
    assumeDecrypted: tags.includes("already-decrypted"),
    lenient: tags.includes("length-mismatch"),
  };
  const flags = [
    key && `--key=${key}`,
    options.assumeDecrypted && "--assume-decrypted",
    options.lenient && "--lenient",
  ];
  const lines = [...before, hex];
  return { options, flags: flags.filter(Boolean), lines, text: `${lines.join("\n")}\n` };
}

function reportCase({ args, folder }) {
  const names = ["template", "serial", "time", "meters", "decimal-separator", "encoding"];
  const flags = Object.fromEntries(names.map((name) => [name, { type: "string" }]));
  const { values, positionals } = parseArgs({ args, options: flags, allowPositionals: true });
  const { template, meters, "decimal-separator": decimalSeparator, ...others } = values;
  const file = (name) => readFileSync(join(folder, name));
  return {
    template,
    files: positionals.map(file),
    meters: meters && file(meters),
    options: { ...others, decimalSeparator },
  };
}

describe("the package gives what the tool does", { skip: !root }, () => {
  test("for every telegram", (context) => {
    const count = eachCase("telegrams", (one) => {
      const { options, flags, lines, text } = telegramCase(one);
      const expected = toolLines(flags, text);
      const decoder = new Decoder(options);
      const readouts = lines.map((line) => orWhatIsLeft(() => decoder.decode(line)));
      assert.deepEqual(readouts.map(asToolLine), expected);
      assert.deepEqual(readAll(text, options).map(asToolLine), expected);
      assert.equal(writeCsv(readouts), tool(["decode", "--format=csv", ...flags], text).toString());
      if (lines.length === 1) {
        const bytes = Buffer.from(one.hex, "hex");
        assert.deepEqual([asToolLine(orWhatIsLeft(() => decode(bytes, options)))], expected);
      }
    });
    context.diagnostic(count);
  });

  test("for every telegram's explanation", () => {
    eachCase("telegrams", (one) => {
      const { options, flags, lines, text } = telegramCase(one);
      const decoder = new Decoder(options);
      const explanation = lines.map((line) => decoder.explain(line)).at(-1);
      assert.ok(
        tool(["decode", "--explain", ...flags], text)
          .toString()
          .endsWith(`\n${explanation.text}\n`),
      );
      assert.equal(explanation.spans.map((span) => span.hex).join("").length, one.hex.length);
      assert.equal("failedAt" in explanation, "error" in explanation.readout);
    });
  });

  test("for every telegram in a raw and a decoded report", () => {
    const made = { serial: "1", time: "2026-01-01T00:00:00" };
    eachCase("telegrams", (one) => {
      const { options, flags, lines, text } = telegramCase(one);
      const decoder = new Decoder(options);
      const readouts = lines.map((line) => orWhatIsLeft(() => decoder.decode(line)));
      for (const template of ["2102", "2112"]) {
        const args = ["report", `--template=${template}`, "--serial=1", `--time=${made.time}`, ...flags];
        const written = writeReport(template, readouts, { ...made, onError() {} });
        assert.equal(Buffer.from(written).toString("latin1"), tool(args, text).toString("latin1"));
      }
    });
  });

  test("for every report that is read", (context) => {
    const count = eachCase("read", ({ folder, file }) => {
      const content = readFileSync(join(folder, file));
      const readouts = readAll(content);
      assert.deepEqual(readouts.map(asToolLine), toolLines([], content));
      const made = { serial: "1", time: "2026-01-01T00:00:00", onError() {} };
      const expected = tool(["report", "--template=2112", "--serial=1", `--time=${made.time}`], content);
      assert.deepEqual(Buffer.from(writeReport("2112", readouts, made)), expected);
    });
    context.diagnostic(count);
  });

  test("for every report that is written", (context) => {
    const count = eachCase("write", (one) => {
      const { template, files, meters, options } = reportCase(one);
      const expected = tool(["report", ...one.args], "", one.folder);
      assert.deepEqual(Buffer.from(writeReport(template, files, { ...options, meters })), expected);
    });
    context.diagnostic(count);
  });

  test("for every file from the field", (context) => {
    const count = eachCase("field", ({ input, input_base64 }) => {
      const content = input === undefined ? Buffer.from(input_base64, "base64") : Buffer.from(input);
      const lines = toolLines([], content);
      assert.deepEqual(readAll(content).map(asToolLine), lines);
    });
    context.diagnostic(count);
  });
});
