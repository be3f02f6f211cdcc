"""Compares C programs built from bindings/c/tests/as_tool.c with the tool, on every telegram case.

Usage: bindings_c_compare.py CASES TOOL PROGRAM...
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

Object = dict[str, Any]

INVALID, MISSING, NUMBER, TIME, RECURRING, TEXT, BYTES, FLAGGED = range(8)
HEADER_KEYS = ("link", "id", "manufacturer", "version", "device_type", "access_number", "status")
FLAGS = {"already-decrypted": "--assume-decrypted", "length-mismatch": "--lenient"}
DEMANDS = ["--require=decrypted", "--reject-replays"]
TEMPLATES = ("2112", "2102", "3113", "csv-9", "csv-10", "xml-10", "json-2")
REPORT = ["report", "--serial", "0016002609", "--time", "2026-03-01T00:00:00"]


def run(command: list[str], lines: list[str], worst_status: int = 0) -> bytes:
    done = subprocess.run(command, input="".join(f"{line}\n" for line in lines).encode(), capture_output=True, timeout=60, check=False)
    if not 0 <= done.returncode <= worst_status:
        sys.exit(f"{command[0]} failed on {lines}: {done.stderr.decode(errors='replace')}")
    return done.stdout


def objects(output: bytes) -> list[Object]:
    """Numbers with a fraction stay text, so that their digits are compared."""
    return [json.loads(line, parse_float=lambda digits: ("number", digits)) for line in output.split(b"\n")[:-1]]


def present(source: Object, *keys: str) -> Object:
    return {key: source[key] for key in keys if source.get(key, "") not in ("", -1)}


def time_fields(text: str | None) -> list[int]:
    """The fields of an `mbus_time` for a time as the tool prints it."""
    match = re.fullmatch(r"(?:([\d*]+)-([\d*]+)-([\d*]+))?T?(?:([\d*]+):([\d*]+)(?::([\d*]+))?)?", text or "")
    return [int(field) if field and field != "*" else -1 for field in match.groups()] if match else []


def record_of_c(got: Object) -> Object:
    kind, text = got["value_type"], got["text"]
    record = present(got, "quantity", "function", "storage", "tariff", "subunit", "unit", "obis", "vendor", "dif", "vif")
    record |= {key: got[key] for key in ("data",) if key in got}
    record |= {"modifiers": got["modifiers"].split(), "alarms": got["alarms"].split(), "time": got["time"]}
    record |= {"has_modifiers": got["has_modifiers"], "unprotected": got["unprotected"], "type": kind, "text": text}
    if kind in (NUMBER, FLAGGED):
        record["number"] = got["number"]
    if "profile" in got:
        record["profile"] = [(entry["time"], entry["storage"], entry.get("value")) for entry in got["profile"][:-1]]
    return record


def value_of_tool(want: Object) -> Object:
    value, stated = want["value"], want.get("value_type")
    if "flagged_value" in want:
        return {"type": FLAGGED, "text": "", "number": want["flagged_value"]}
    if "recurring" in want:
        return {"type": RECURRING, "text": want["recurring"], "time": time_fields(want["recurring"])}
    if isinstance(value, str):
        fields = time_fields(value)
        is_time = stated != "text" and any(field != -1 for field in fields)
        return {"type": TIME, "text": value, "time": fields} if is_time else {"type": TEXT, "text": value}
    if value is not None:
        return {"type": NUMBER, "text": value[1] if isinstance(value, tuple) else str(value), "number": value}
    if stated == "bytes":
        return {"type": BYTES, "text": want["data"]}
    return {"type": INVALID if stated == "invalid" or (not stated and want.get("data")) else MISSING, "text": ""}


def record_of_tool(want: Object) -> Object:
    """Any key that this does not know stays, and so shows as a difference."""
    record = {key: value for key, value in want.items() if key not in ("value", "value_type", "recurring", "flagged_value", "unit_text")}
    if "profile" in want:
        record["profile"] = [(time_fields(entry.get("time")), entry.get("storage", -1), entry["value"]) for entry in want["profile"]]
    absent = {"alarms": [], "unprotected": False, "time": time_fields(None), "has_modifiers": bool(want["modifiers"])}
    return absent | record | value_of_tool(want)


def telegram_of_c(got: Object) -> Object:
    telegram = present(got, *HEADER_KEYS, "security", "application_error", "alarm")
    telegram |= {key: got[key] for key in ("withheld", "request", "more_records_follow") if got.get(key)}
    telegram |= {key: got[key] for key in ("manufacturer_data", "content") if got.get(key, "records") != "records"}
    if "kind" in got:
        telegram["error"] = (got["kind"], got["offset"], bool(got["message"]))
    telegram["records"] = [record_of_c(record) for record in got.get("records", [])[:-1]]
    return telegram | {"contained": [telegram_of_c(inner) for inner in got.get("contained", [])[:-1]]}


def telegram_of_tool(want: Object) -> Object:
    telegram = {key: value for key, value in want.items() if value is not False}
    if "error" in want:
        telegram["error"] = (want["error"]["kind"], want["error"]["offset"], True)
    telegram["records"] = [record_of_tool(record) for record in want["records"]]
    return telegram | {"contained": [telegram_of_tool(inner) for inner in want.get("contained", [])]}


def differences(place: str, got: Any, want: Any) -> Iterator[str]:
    if isinstance(got, dict) and isinstance(want, dict):
        for key in sorted(got.keys() | want.keys()):
            yield from differences(f"{place}.{key}", got.get(key), want.get(key))
    elif isinstance(got, list) and isinstance(want, list) and len(got) == len(want):
        for index, pair in enumerate(zip(got, want)):
            yield from differences(f"{place}[{index}]", *pair)
    elif got != want:
        yield f"{place} is {got!r:.200}, and the tool has {want!r:.200}"


def faults_of(tool: str, programs: list[str], numbered: tuple[int, Object]) -> list[str]:
    number, case = numbered
    flags = [flag for tag, flag in FLAGS.items() if tag in case.get("tags", ())]
    flags += ["--key", case["key"]] if "key" in case else []
    lines = [*case.get("before", ()), case["hex"]]
    runs = [(flags, lines)]
    if "key" in case:
        runs.append(([*flags, *DEMANDS], [*lines, case["hex"]]))

    faults: list[str] = []
    for given, sent in runs:
        wanted = [telegram_of_tool(want) for want in objects(run([tool, "decode", "--format", "json", *given], sent, 1))]
        for program in programs:
            faults += differences(case["name"], [telegram_of_c(got) for got in objects(run([program, *given], sent))], wanted)
        # Each whole telegram goes into one of the templates. The tool would add rows for containers.
        if sent == [case["hex"]] and "error" not in wanted[0] and not wanted[0]["contained"] and wanted[0]["records"]:
            template = ["--template", TEMPLATES[number % len(TEMPLATES)], *given]
            report = run([tool, *REPORT, *template], sent, 1)
            faults += [f"{case['name']}: {template[1]} differs" for program in programs if run([program, *template], sent) != report]
    return faults


def main(folder: str, tool: str, *programs: str) -> int:
    cases = [json.loads(line) for path in sorted(Path(folder).glob("*.jsonl")) for line in path.read_text("utf-8").splitlines()]
    with ThreadPoolExecutor(2) as pool:
        failed = [faults for faults in pool.map(partial(faults_of, tool, list(programs)), enumerate(cases)) if faults]
    for faults in failed:
        print(faults[0])
    print(f"C gives the tool's values in {len(cases) - len(failed)} of {len(cases)} cases")
    return 1 if failed or not cases else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
