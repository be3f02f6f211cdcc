// The browsers' entry. An import of it waits until the WebAssembly beside it is loaded.

import init from "../wasm/mbus.js";

await init({ module_or_path: new URL("../wasm/mbus_bg.wasm", import.meta.url) });

export * from "./index.js";
