// Puts the page's markup, style, scripts and WebAssembly into one file, mbus-decoder.html.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";

/** @param {string} name */
const path = (name) => fileURLToPath(new URL(name, import.meta.url));

/**
 * @param {string} entry
 * @param {Record<string, string>} [constants] Strings that the script declares and does not define.
 */
function bundle(entry, constants = {}) {
  const define = Object.fromEntries(
    Object.entries(constants).map(([name, text]) => [name, JSON.stringify(text)]),
  );
  const built = buildSync({ entryPoints: [path(entry)], bundle: true, minify: true, write: false, define });
  return built.outputFiles.map((file) => file.text).join("");
}

/** @param {string} text */
const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const style = bundle("style.css");
const script = bundle("main.ts", {
  WORKER_SCRIPT: bundle("worker.ts"),
  PACKED_WASM: gzipSync(readFileSync(path("../wasm/mbus_bg.wasm")), { level: 9 }).toString("base64"),
});
// The browser itself refuses every request, and every script but this one.
const policy = [
  "default-src 'none'",
  `script-src ${hash(script)} 'wasm-unsafe-eval'`,
  `style-src ${hash(style)}`,
  "worker-src blob:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

const page = readFileSync(path("index.html"), "utf8")
  .replace("{{policy}}", () => policy)
  .replace("<!--{{style}}-->", () => `<style>${style}</style>`)
  .replace("<!--{{script}}-->", () => `<script>${script}</script>`);
const output = path("../mbus-decoder.html");
writeFileSync(output, page);
console.log(`${output}: ${Math.round(Buffer.byteLength(page) / 1000)} kB`);
