import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";

import { inCheckout } from "./common.js";

const pages = ["docs/javascript.md", "bindings/js/README.md"].map((name) =>
  readFileSync(inCheckout(name), "utf8"),
);
const examples = [...pages.join("").matchAll(/```js\n(.*?)```/gs)].map(([, code], index) => {
  const file = resolve(`example-${index}.js`);
  writeFileSync(file, code);
  return { file, code };
});

function typeCheck(...files) {
  const tools = (...parts) => inCheckout("bindings/js/node_modules", ...parts);
  const flags = [
    "--noEmit",
    "--strict",
    "--checkJs",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--types",
    "node",
  ];
  return spawnSync(tools(".bin/tsc"), [...flags, "--typeRoots", tools("@types"), ...files], {
    encoding: "utf8",
  });
}

test("each example prints what its comments say", () => {
  assert.equal(examples.length, 4);
  for (const { file, code } of examples) {
    const expected = [...code.matchAll(/console\.log.*; \/\/ (.*\n)/g)].map(([, line]) => line).join("");
    assert.equal(
      execFileSync(process.execPath, [file], { cwd: inCheckout("samples"), encoding: "utf8" }),
      expected,
    );
  }
});

test("the installed types take the examples, and refuse a slip", () => {
  const good = typeCheck(...examples.map(({ file }) => file));
  assert.equal(good.status, 0, good.stdout);
  writeFileSync(
    "slip.ts",
    'import { decode } from "mbus";\nconst sum: number = decode("").records[0].value;\n',
  );
  assert.match(typeCheck("slip.ts").stdout, /slip\.ts\(2,7\): error TS2322/);
});

test("the types have every key of the JSON Schema", () => {
  const schema = JSON.parse(readFileSync(inCheckout("mbus-host/readout.schema.json"), "utf8"));
  const keys = ({ properties }) => JSON.stringify(Object.keys(properties));
  const code = `import type { DataRecord, Readout } from "mbus";
    export const readout: (keyof Readout)[] = ${keys(schema)};
    export const record: (keyof DataRecord)[] = ${keys(schema.$defs.record)};`;
  writeFileSync("keys.ts", code);
  const checked = typeCheck("keys.ts");
  assert.equal(checked.status, 0, checked.stdout);
});
