import { Reader, type Receiver } from "../wasm/mbus.js";
import { CALLBACK, INPUT, TEXT, bytesOf, check, checkOptions } from "./arguments.js";
import { MbusError, call, failureOf, tell, type Listeners } from "./error.js";
import { parseExact } from "./json.js";
import { remember, type Source } from "./origin.js";
import { RULES, Settings, type Options } from "./settings.js";
import type { Explanation, Input, Readout } from "./types.js";

export interface ReadOptions extends Listeners {
  /** What messages call the file. */
  name?: string;
}

/** What messages call a file that was given no name. */
const UNNAMED = "input";

/**
 * Decodes one telegram: its bytes, or any line that the tool takes, such as hex.
 *
 * @throws {MbusError} if it is faulty. The error's `readout` has what could be read.
 */
export function decode(telegram: Input, options: Options = {}): Readout {
  return once(telegram, options, decodeWith);
}

/** Gives each range of a telegram's bytes beside its meaning. A faulty telegram is explained too. */
export function explain(telegram: Input, options: Options = {}): Explanation {
  return once(telegram, options, explainWith);
}

/**
 * Gives the readouts in the content of a file, one at a time: telegram lines, a log or a report, packed with
 * gzip or not. Give a file as bytes where you can, since gateways do not all write UTF-8.
 */
export function read(content: Input, options: Options & ReadOptions = {}): Generator<Readout, void> {
  check("content", content, INPUT);
  checkOptions(options, { ...RULES, name: TEXT });
  const settings = new Settings(options);
  const receiver = settings.open(options);
  const source = { input: content, name: options.name ?? UNNAMED, settings, isInSequence: false };
  return (function* () {
    try {
      yield* readWith(receiver, source, options);
    } finally {
      receiver.free();
    }
  })();
}

/**
 * Decodes with the same options again and again, and remembers what later telegrams need: the fragments of
 * long messages, the layouts of compact frames, and the counters against replays.
 */
export class Decoder {
  readonly #settings: Settings;
  readonly #receiver: Receiver;
  readonly #listeners: Listeners;

  constructor(options: Options = {}) {
    checkOptions(options, RULES);
    this.#settings = new Settings(options);
    this.#receiver = this.#settings.open(options);
    this.#listeners = { onError: options.onError, onWarning: options.onWarning };
  }

  /** See the function {@link decode}. */
  decode(telegram: Input): Readout {
    return decodeWith(this.#receiver, telegramSource(telegram, this.#settings, true));
  }

  /** See the function {@link explain}. It counts as decoding the telegram. */
  explain(telegram: Input): Explanation {
    return explainWith(this.#receiver, telegramSource(telegram, this.#settings, true));
  }

  /** See the function {@link read}. */
  read(content: Input, options: ReadOptions = {}): Generator<Readout, void> {
    check("content", content, INPUT);
    checkOptions(options, { name: TEXT, onError: CALLBACK, onWarning: CALLBACK });
    const {
      name = UNNAMED,
      onError = this.#listeners.onError,
      onWarning = this.#listeners.onWarning,
    } = options;
    const source = { input: content, name, settings: this.#settings, isInSequence: true };
    return readWith(this.#receiver, source, { onError, onWarning });
  }

  /** The counters and the layouts, for `restore` after a restart. They hold no key. */
  save(): Uint8Array {
    return this.#receiver.save();
  }

  restore(saved: ArrayBuffer | ArrayBufferView): void {
    check("saved", saved, INPUT);
    call(() => this.#receiver.restore(bytesOf(saved)));
  }
}

function once<T>(telegram: Input, options: Options, work: (receiver: Receiver, source: Source) => T): T {
  checkOptions(options, RULES);
  const source = telegramSource(telegram, new Settings(options), false);
  const receiver = source.settings.open(options);
  try {
    return work(receiver, source);
  } finally {
    receiver.free();
  }
}

function telegramSource(telegram: Input, settings: Settings, isInSequence: boolean): Source {
  check("telegram", telegram, INPUT);
  // The bytes are copied, because programs that receive telegrams often use one buffer for all.
  return {
    input: typeof telegram === "string" ? telegram : bytesOf(telegram).slice(),
    settings,
    isInSequence,
  };
}

function decodeWith(receiver: Receiver, source: Source): Readout {
  try {
    const readout = parseExact<Readout>(
      receiver.decode(bytesOf(source.input), typeof source.input === "string"),
    );
    remember(readout, source);
    return readout;
  } catch (thrown) {
    const failure = failureOf(thrown);
    remember(failure.readout, source);
    throw new MbusError(failure);
  }
}

function explainWith(receiver: Receiver, source: Source): Explanation {
  const json = call(() => receiver.explain(bytesOf(source.input), typeof source.input === "string"));
  const explanation = parseExact<Explanation>(json);
  for (const { readout } of [explanation, ...explanation.contained]) remember(readout, source);
  return explanation;
}

function* readWith(receiver: Receiver, source: Source & { name: string }, listeners: Listeners) {
  const reader = new Reader(receiver, source.name, bytesOf(source.input));
  try {
    for (let index = 0; ; index++) {
      let json: string | undefined;
      try {
        json = reader.next_readout(receiver);
      } catch (thrown) {
        const failure = failureOf(thrown);
        remember(failure.readout, source, index);
        tell(failure, listeners);
        continue;
      }
      if (json === undefined) return;
      const readout = parseExact<Readout>(json);
      remember(readout, source, index);
      yield readout;
    }
  } finally {
    reader.free();
  }
}
