import { Receiver } from "../wasm/mbus.js";
import { CALLBACK, FLAG, INPUT, TEXT, bytesOf, countUpTo, isInput, oneOf, type Rule } from "./arguments.js";
import { call, tellAll, type Listeners } from "./error.js";
import type { Input } from "./types.js";

/** What is known of one meter. */
export interface Meter {
  /** The 8 digits that are printed on it. */
  id: string;
  /** Its AES key, as 32 hex digits. */
  key?: string;
  label?: string;
  position?: string;
}

/** How to decode. The options are the flags of `mbus decode`. */
export interface Options extends Listeners {
  /** The AES key of every meter that has none in `meters`: 32 hex digits, or 16 bytes. */
  key?: Input;
  /** A list of meters, or the content of a meters file. */
  meters?: readonly Meter[] | Input;
  /** Refuses telegrams with less protection, and withholds the records that it does not cover. */
  require?: "decrypted" | "authenticated";
  /** Refuses an authenticated telegram whose counter does not advance. */
  rejectReplays?: boolean;
  /** Takes telegrams that a receiver has decrypted, though their header still says encrypted. */
  assumeDecrypted?: boolean;
  /** `records` is for payloads with no frame or header, as in LoRaWAN. */
  framing?: "auto" | "wired" | "stored" | "a" | "b" | "stripped" | "records";
  /** How many bytes of the device's own stand before each telegram. */
  skip?: number;
  /** Takes radio frames whose length field disagrees with their bytes. */
  lenient?: boolean;
  /** False leaves manufacturers' own payloads as bytes. */
  vendors?: boolean;
  /** The IANA zone of times without an offset, such as `Europe/Berlin`. */
  timeZone?: string;
}

/** @internal */
export const RULES: Record<keyof Options, Rule> = {
  key: INPUT,
  meters: {
    expected:
      "the content of a meters file, or an array of objects with the strings id, key, label and position",
    holds: (value) => isInput(value) || (Array.isArray(value) && value.every(isMeter)),
  },
  require: oneOf("decrypted", "authenticated"),
  rejectReplays: FLAG,
  assumeDecrypted: FLAG,
  framing: oneOf("auto", "wired", "stored", "a", "b", "stripped", "records"),
  skip: countUpTo(0xffff),
  lenient: FLAG,
  vendors: FLAG,
  timeZone: TEXT,
  onError: CALLBACK,
  onWarning: CALLBACK,
};

function isMeter(meter: unknown): boolean {
  const isField = ([name, value]: [string, unknown]) =>
    ["id", "key", "label", "position"].includes(name) && (value === undefined || typeof value === "string");
  return typeof meter === "object" && meter !== null && "id" in meter && Object.entries(meter).every(isField);
}

/** @internal Checked options, from which any number of receivers can be made. */
export class Settings {
  // The fields are private, so that no debugger's or logger's view of an object shows a key.
  readonly #options: object;
  readonly #metersFile: Input | undefined;

  constructor({ key, meters, ...others }: Options) {
    this.#metersFile = isInput(meters) ? meters : undefined;
    this.#options = { ...others, key: keyText(key), meters: isInput(meters) ? undefined : meters };
  }

  /** A receiver, which the caller must free. The listeners hear of the bad rows of a meters file. */
  open(listeners: Listeners): Receiver {
    const receiver = this.#receiver(this.#options);
    try {
      tellAll(receiver.faults(), listeners);
      return receiver;
    } catch (error) {
      receiver.free();
      throw error;
    }
  }

  /** A receiver for telegrams that have been seen before. */
  reopen(): Receiver {
    return this.#receiver({ ...this.#options, rejectReplays: false });
  }

  #receiver(options: object): Receiver {
    const file = this.#metersFile === undefined ? undefined : bytesOf(this.#metersFile);
    return call(() => new Receiver(JSON.stringify(options), file));
  }
}

/** An empty string is no key, as an unset variable of the environment often gives one. */
function keyText(key: Input | undefined): string | undefined {
  if (key === undefined || typeof key === "string") return key || undefined;
  return Array.from(bytesOf(key), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
