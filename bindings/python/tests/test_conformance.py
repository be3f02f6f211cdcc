"""The package beside the tool, on the cases in the folder that MBUS_CONFORMANCE names."""

import json
import os
import xml.etree.ElementTree as ET
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from compare import assert_same, assert_same_rows
from support import tool, tool_json

import mbus

pytestmark = pytest.mark.filterwarnings("ignore::mbus.InputWarning")

READ_UNITS = {"Wh", "J", "m3", "kg", "W", "m3/h", "°C", "K", "bar", "V", "A", "%", "s", "min", "h", "d"}


def cases(suite):
    if "MBUS_CONFORMANCE" not in os.environ:
        return []
    found = [
        {**json.loads(line), "folder": path.parent}
        for path in sorted(Path(os.environ["MBUS_CONFORMANCE"], suite).rglob("*.jsonl"))
        for line in path.read_text("utf-8").splitlines()
    ]
    assert found, f"the suite {suite} has no cases"
    return [pytest.param(case, id=case["name"]) for case in found]


@pytest.mark.parametrize("case", cases("telegrams"))
def test_telegram(case):
    tags = case.get("tags", ())
    options = {"assume_decrypted": "already-decrypted" in tags, "lenient": "length-mismatch" in tags}
    flags = ["--" + name.replace("_", "-") for name, is_set in options.items() if is_set]
    flags += ["--key", case["key"]] if "key" in case else []
    lines = [*case.get("before", ()), case["hex"]]
    text = "".join(line + "\n" for line in lines)

    decoder = mbus.Decoder(case.get("key"), **options)
    for line, want in zip(lines, tool_json(*flags, stdin=text), strict=True):
        try:
            readout, error = decoder.decode(line), None
        except mbus.Error as raised:
            readout, error = raised.readout, raised
        assert_same(error, want.get("error"))
        if error is not None:
            assert error.meter == want.get("id")
        if readout is None:
            assert want == {"records": [], "error": want["error"]}
        else:
            assert readout.to_dict() == want
            assert_same(readout, want)

    table = mbus.read_table(text, decoder=mbus.Decoder(case.get("key"), **options), on_error=[].append)
    assert_same_rows(table, tool("decode", "--format", "csv", *flags, stdin=text))


@pytest.mark.parametrize("case", cases("read"))
def test_read(case):
    path = case["folder"] / case["file"]
    readouts = list(mbus.read(path))
    got = Counter(
        (readout.id, readout.created.isoformat()[:19], record.unit, record.value)
        for readout in readouts
        for record in readout.records
        if record.unit in READ_UNITS and record.value is not None
    )
    assert got == Counter((meter, time, unit, Decimal(value)) for meter, time, unit, value in case["expect"])
    assert_same(readouts, tool_json(path))
    assert_same_rows(mbus.read_table(path), tool("decode", "--format", "csv", path))


def xml_tree(node):
    return node.tag, node.attrib, (node.text or "").strip(), [xml_tree(child) for child in node]


@pytest.mark.parametrize("case", cases("write"))
def test_write(case, monkeypatch):
    monkeypatch.chdir(case["folder"])
    arguments, options, inputs = iter(case["args"]), {}, []
    for argument in arguments:
        if argument.startswith("--"):
            options[argument[2:].replace("-", "_")] = next(arguments)
        else:
            inputs.append(argument)
    template, meters = options.pop("template"), options.pop("meters", None)
    parse = {
        ".json": lambda data: json.loads(data, parse_float=Decimal),
        ".xml": lambda data: xml_tree(ET.fromstring(data)),
    }.get(Path(case["expect"]).suffix, bytes)

    report = mbus.write_report(template, inputs, decoder=mbus.Decoder(meters=meters), **options)
    assert parse(report) == parse(Path(case["expect"]).read_bytes())

    readouts = []
    decoder = mbus.Decoder(meters=meters)
    readouts.extend(mbus.read(inputs, decoder=decoder, on_error=lambda error: readouts.append(error.readout)))
    assert mbus.write_report(template, readouts, **options) == report
