import { parseExact } from "./json.js";
import type { Readout } from "./types.js";

/** An error as the WebAssembly gives it. */
export interface Failure {
  kind: string;
  message: string;
  warning?: boolean;
  offset?: number;
  meter?: string;
  line?: number;
  readout?: Readout;
}

/** Every error of this package. It never holds a key. */
export class MbusError extends Error {
  /** The tool's name for the cause, such as `missing-key`, or `argument` for a wrong argument. */
  declare readonly kind: string;
  /** The byte of the telegram at which the fault was found. */
  declare readonly offset?: number;
  /** The ID that the faulty telegram or row claims. */
  declare readonly meter?: string;
  /** The line of the file, from 1. */
  declare readonly line?: number;
  /** What could be read all the same, such as the records before a bad one. */
  declare readonly readout?: Readout;

  constructor({ message, ...details }: Failure) {
    super(message);
    delete details.warning;
    Object.assign(this, details);
  }

  static {
    this.prototype.name = "MbusError";
  }
}

/** Who is told of what costs only its own line or row. */
export interface Listeners {
  /** Takes each such fault, and the work goes on. Without it, the first one is thrown. */
  onError?: (error: MbusError) => void;
  /** Takes what loses nothing but should be known, such as that a file is empty. */
  onWarning?: (warning: MbusError) => void;
}

/** @internal The message must not quote the argument, which may be a key in the wrong place. */
export function argumentError(message: string): MbusError {
  return new MbusError({ kind: "argument", message });
}

/** @internal The WebAssembly throws its errors as JSON text. Anything else is not ours, and is thrown on. */
export function failureOf(thrown: unknown): Failure {
  if (typeof thrown !== "string") throw thrown;
  return parseExact<Failure>(thrown);
}

/** @internal Makes a call into the WebAssembly. */
export function call<T>(work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    throw new MbusError(failureOf(thrown));
  }
}

/** @internal */
export function tell(failure: Failure, { onError, onWarning }: Listeners): void {
  const error = new MbusError(failure);
  if (failure.warning) onWarning?.(error);
  else if (onError) onError(error);
  else throw error;
}

/** @internal */
export function tellAll(failures: string, listeners: Listeners): void {
  for (const failure of parseExact<Failure[]>(failures)) tell(failure, listeners);
}
