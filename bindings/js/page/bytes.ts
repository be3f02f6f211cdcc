// A telegram's bytes. Pointing at a value lights up its bytes, and the other way round.

import type { Span } from "../lib/index.js";
import { element } from "./dom.js";
import type { Bytes } from "./messages.js";

const INVITATION = "Point at a value or at a byte.";
/** A frame has far fewer, but a line of bare records may have tens of thousands. */
const MOST_SPANS = 600;

/** `rows` are those of the table of values, each with the place of its record. */
export function showBytes({ spans, rebuiltSpans, failedAt }: Bytes, rows: Map<HTMLElement, number>): Node {
  const isRebuilt = rebuiltSpans.length > 0;
  const pieces = new Map<HTMLElement, Span>();
  const strip = element("div", "hex");
  fill(strip, pieces, spans, isRebuilt ? undefined : failedAt);
  if (isRebuilt) {
    strip.append(element("p", "", "The payload, put together or expanded:"));
    fill(strip, pieces, rebuiltSpans, failedAt);
  }
  const meaning = element("p", "meaning", INVITATION);
  connect(rows, pieces, strip, meaning);

  const both = new DocumentFragment();
  both.append(element("div", "bytes", strip, meaning), listing([...pieces.values()]));
  return both;
}

function fill(strip: HTMLElement, pieces: Map<HTMLElement, Span>, spans: Span[], failedAt?: number): void {
  for (const span of spans.slice(0, MOST_SPANS)) {
    const piece = element("span", span.records.length > 0 ? "of-record" : "", ...marked(span, failedAt));
    pieces.set(piece, span);
    strip.append(piece, " ");
  }
  const last = spans.at(-1);
  if (spans.length > MOST_SPANS) strip.append("…");
  else if (last && failedAt === last.offset + last.hex.length / 2) strip.append(element("mark", "", "··"));
}

/** The span's bytes, with a mark round the one that failed. */
function marked(span: Span, failedAt = -1): (string | Node)[] {
  const bytes = pairs(span);
  const at = failedAt - span.offset;
  const failed = bytes[at];
  if (failed === undefined) return [bytes.join(" ")];
  return [
    [...bytes.slice(0, at), ""].join(" "),
    element("mark", "", failed),
    ["", ...bytes.slice(at + 1)].join(" "),
  ];
}

function connect(
  rows: Map<HTMLElement, number>,
  pieces: Map<HTMLElement, Span>,
  strip: HTMLElement,
  meaning: HTMLElement,
): void {
  const light = (litRows: HTMLElement[], litPieces: HTMLElement[], words: string) => {
    const lit = new Set([...litRows, ...litPieces]);
    for (const part of [...rows.keys(), ...pieces.keys()]) part.classList.toggle("lit", lit.has(part));
    meaning.replaceChildren(element("span", "", words));
  };
  const onPointing = (target: HTMLElement, show: () => void) => {
    // A finger causes these two events as well, and its `mouseleave` comes only with the next tap.
    for (const name of ["mouseenter", "focus"]) target.addEventListener(name, show);
    for (const name of ["mouseleave", "blur"]) target.addEventListener(name, () => light([], [], INVITATION));
  };

  for (const [row, record] of rows) {
    row.tabIndex = 0;
    onPointing(row, () => {
      const own = [...pieces].filter(([, span]) => span.records.includes(record));
      const last = own.at(-1)?.[1];
      light([row], [...new Map(own).keys()], last ? explained(last) : INVITATION);
      if (own[0]) strip.scrollTop = own[0][0].offsetTop - strip.clientHeight / 3;
    });
  }
  for (const [piece, span] of pieces) {
    onPointing(piece, () => {
      const own = [...rows].filter(([, record]) => span.records.includes(record));
      light([...new Map(own).keys()], [piece], explained(span));
    });
  }
}

/** A table of all the spans, which is made when it is first opened. */
function listing(spans: Span[]): HTMLElement {
  const details = element("details", "", element("summary", "", "Byte by byte"));
  const line = (span: Span) => {
    const cells = [element("td", "code", pairs(span).join(" ")), element("td", "", span.meaning)];
    return element("tr", "", element("th", "", range(span)), ...cells);
  };
  const make = () => details.append(element("table", "listing", element("tbody", "", ...spans.map(line))));
  details.addEventListener("toggle", make, { once: true });
  return details;
}

function explained(span: Span): string {
  return `${span.hex.length > 2 ? "Bytes" : "Byte"} ${range(span)} · ${span.meaning}`;
}

function pairs(span: Span): string[] {
  return span.hex.match(/../g) ?? [];
}

function range({ offset, hex }: Span): string {
  return hex.length > 2 ? `${offset}–${offset + hex.length / 2 - 1}` : `${offset}`;
}
