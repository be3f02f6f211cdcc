from datetime import datetime

import pytest
from support import METERS, MODE_5, SAMPLES, TELEGRAMS, VOLUME, tool, wired

import mbus

GATEWAY = {"serial": "0016002609", "time": datetime.fromisoformat("2026-03-01T12:00:00")}
FLAGS = ["--serial", "0016002609", "--time", "2026-03-01T12:00:00"]


@pytest.mark.parametrize(
    ("template", "keywords", "flags"),
    [
        (2112, {}, []),
        (
            "2111",
            {"decimal_separator": ".", "encoding": "UTF-8"},
            ["--decimal-separator=point", "--encoding=utf-8"],
        ),
        ("json-2", {"obis": True, "timezone": "Europe/Berlin"}, ["--obis", "--timezone=Europe/Berlin"]),
    ],
)
def test_a_report_is_the_tools(template, keywords, flags):
    readouts = mbus.read(TELEGRAMS, decoder=mbus.Decoder(meters=METERS))
    want = tool("report", "--template", template, "--meters", METERS, *FLAGS, *flags, TELEGRAMS)
    assert mbus.write_report(template, readouts, **GATEWAY, **keywords) == want


@pytest.mark.parametrize(
    ("template", "row"), [("2005", ("event", "boot")), ("2006", ("2026-03-01 11:00:00", "warning", "Low"))]
)
def test_rows_about_the_gateway(template, row):
    want = tool("report", "--template", template, *FLAGS, stdin=";".join(row) + "\n")
    assert row[-1].encode() in want
    assert mbus.write_report(template, [row], **GATEWAY) == want


def test_only_a_decoded_report_needs_the_key():
    telegrams = [wired(VOLUME), bytes.fromhex(MODE_5)]
    assert b";23456789;" in mbus.write_report("2001", telegrams, **GATEWAY)
    with pytest.raises(mbus.Error, match="item 2"):
        mbus.write_report("2112", telegrams, **GATEWAY)
    faults = []
    assert b";12,565" in mbus.write_report("2112", telegrams, on_error=faults.append, **GATEWAY)
    assert [fault.kind for fault in faults] == ["missing-key"]


@pytest.mark.parametrize(
    ("template", "source", "kind"),
    [
        ("9999", [], "argument"),
        ("2112", [wired(VOLUME)], "no-serial"),
        ("2001", SAMPLES / "elvaco-2112.csv", "needs-telegram"),
    ],
)
def test_what_spoils_the_whole_report_is_always_raised(template, source, kind):
    with pytest.raises(mbus.Error) as raised:
        mbus.write_report(template, source, on_error=[].append)
    assert raised.value.kind == kind


def test_a_clock_time_that_is_taken_for_utc_is_a_warning():
    with pytest.warns(mbus.InputWarning, match="no offset"):
        mbus.write_report("csv-3", mbus.decode(wired(VOLUME)), **GATEWAY)
