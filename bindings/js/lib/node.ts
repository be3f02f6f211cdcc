// Node's entry. It loads the WebAssembly at once, so that `require` works as well as `import`.

import { readFileSync } from "node:fs";

import { initSync } from "../wasm/mbus.js";

initSync({ module: readFileSync(new URL("../wasm/mbus_bg.wasm", import.meta.url)) });

export * from "./index.js";
