// One readout on the page: its meter, its values, and what else there is to say.

import { showBytes } from "./bytes.js";
import { counted, element } from "./dom.js";
import type { Card, Row } from "./messages.js";

const SECURITY = {
  none: ["not encrypted", ""],
  assumed: ["assumed decrypted", "doubt"],
  decrypted: ["decrypted", "good"],
  authenticated: ["authenticated", "good"],
} as const;

/** What the user can do on this page about a kind of fault. */
const ADVICE: Record<string, string> = {
  "missing-key": "Enter the meter's AES key.",
  "wrong-key": "Check the AES key.",
  length: "The options have a choice of framings.",
};

export function showCard(card: Card): HTMLElement {
  const rows = new Map(card.rows.map((row) => [showRow(row), row.index]));
  return element(
    "article",
    "card",
    title(card),
    element("p", "facts", facts(card)),
    rows.size > 0 && element("table", "values", element("tbody", "", ...rows.keys())),
    ...remarks(card).map((remark) => element("p", "remark", remark)),
    fault(card),
    card.bytes && showBytes(card.bytes, rows),
    ...card.contained.map(showCard),
  );
}

function title({ readout, status, place }: Card): HTMLElement {
  const badge = (text: string, tone: string) => element("span", `badge ${tone}`, text);
  const [security, tone] = readout?.security ? SECURITY[readout.security] : [];
  return element(
    "div",
    "title",
    readout?.id ? element("h2", "", readout.id) : readout && element("h2", "", "No meter ID"),
    readout?.label && element("bdi", "", readout.label),
    security && badge(security, tone ?? ""),
    !!readout?.status && badge(`status: ${status}`, "doubt"),
    element("small", "place", place?.replace(/:(\d+)$/, ", line $1")),
  );
}

function facts({ readout, deviceType }: Card): string {
  if (!readout) return "";
  const { manufacturer, link, created, rssi, gateway, position } = readout;
  const all = [
    deviceType,
    manufacturer && `made by ${manufacturer}`,
    link,
    created && `read ${created.replace("T", " ")}`,
    rssi !== undefined && `${rssi} dBm`,
    gateway && `gateway ${gateway}`,
    position && `position ${position}`,
  ];
  return all.filter(Boolean).join(" · ");
}

function showRow({ record, storage, time, text, unit }: Row): HTMLElement {
  const notes = [
    ...record.modifiers.map(words),
    record.function === "error" ? "during an error" : record.function !== "instantaneous" && record.function,
    storage && `stored value ${storage}`,
    record.tariff && `tariff ${record.tariff}`,
    record.subunit && `subunit ${record.subunit}`,
    time && `at ${time}`,
    record.flagged_value && `sent as ${record.flagged_value} ${record.unit ?? ""}`,
    record.label,
  ].filter(Boolean);
  const doubts = [...(record.alarms ?? []).map(words), record.unprotected && "unprotected"].filter(Boolean);
  return element(
    "tr",
    "",
    element(
      "th",
      "",
      record.quantity ? words(record.quantity) : (record.description ?? "value"),
      notes.length > 0 && element("small", "", ` ${notes.join(", ")}`),
      doubts.length > 0 && element("small", "doubt", ` ${doubts.join(", ")}`),
    ),
    element("td", "value", text),
    element("td", "unit", unit),
  );
}

function remarks({ readout, applicationError, rowsLeftOut }: Card): string[] {
  const all = [
    rowsLeftOut > 0 && `Not shown: ${counted(rowsLeftOut, "more value")}. A saved file has them all.`,
    readout?.request && "This is a master's request, so its records are no readings.",
    readout?.content && `The telegram's content is: ${words(readout.content)}.`,
    applicationError && `The meter answers with an error: ${applicationError}.`,
    readout?.alarm !== undefined && `The meter's alarm state is ${readout.alarm}.`,
    readout?.manufacturer_data && `Manufacturer's data: ${readout.manufacturer_data}`,
    readout?.more_records_follow && "More records follow in the next telegram.",
    readout?.withheld && "Unprotected records are withheld.",
    readout?.may_be_cut && "The file has no last line end, so the last value may be cut off.",
  ];
  return all.filter((remark): remark is string => Boolean(remark));
}

function fault(card: Card): HTMLElement | null {
  if (!card.fault) return null;
  const { kind, offset, message } = card.fault;
  const where = offset === undefined ? "" : ` at byte ${offset}`;
  const heading = element("strong", "", `${kind}${where}: `);
  return element("p", card.isWarning ? "warning" : "fault", heading, message, `. ${ADVICE[kind] ?? ""}`);
}

function words(name: string): string {
  return name.replaceAll("-", " ");
}
