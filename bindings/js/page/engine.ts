// The page's end of the worker.

import type { Reply, Request, Work } from "./messages.js";

/** `bundle.js` puts in the worker's script, and the WebAssembly as gzip in base 64. */
declare const WORKER_SCRIPT: string;
declare const PACKED_WASM: string;

const workerUrl = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));

export async function compile(): Promise<WebAssembly.Module> {
  const packed = new Blob([Uint8Array.from(atob(PACKED_WASM), (letter) => letter.charCodeAt(0))]);
  const unpacked = new Response(packed.stream().pipeThrough(new DecompressionStream("gzip")));
  return WebAssembly.compile(await unpacked.arrayBuffer());
}

/** A worker for one input. Stopping it ends its work and frees its memory, and no answer comes after that. */
export class Engine {
  readonly #worker = new Worker(workerUrl);
  readonly #waiting = new Map<number, { resolve: (result: never) => void; reject: (error: Error) => void }>();
  #lastId = 0;

  constructor() {
    this.#worker.addEventListener("message", ({ data: reply }: MessageEvent<Reply>) => {
      const waiting = this.#waiting.get(reply.id);
      this.#waiting.delete(reply.id);
      if ("error" in reply) waiting?.reject(new Error(reply.error));
      else waiting?.resolve(reply.result as never);
    });
    this.#worker.addEventListener("error", () => {
      for (const { reject } of this.#waiting.values()) reject(new Error("The decoder could not start."));
    });
  }

  ask<Name extends keyof Work>(name: Name, ...parameters: Parameters<Work[Name]>) {
    const request: Request = { id: ++this.#lastId, name, parameters };
    return new Promise<Awaited<ReturnType<Work[Name]>>>((resolve, reject) => {
      this.#waiting.set(request.id, { resolve, reject });
      this.#worker.postMessage(request);
    });
  }

  stop(): void {
    this.#worker.terminate();
    this.#waiting.clear();
  }
}
