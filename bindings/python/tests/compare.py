"""Checks that attributes say what the tool's JSON says, and tables what its CSV says."""

import csv
import io
from datetime import date, datetime, time
from decimal import Decimal

import pyarrow
import pytest

import mbus

# The keys that the JSON leaves out although the attribute has a value.
EMPTY = (None, False, [], b"")
NOT_IN_JSON = {"source", "line", "raw"}


def assert_same(got, want):
    if isinstance(got, mbus.Error):
        assert (got.kind, got.offset, got.message) == (want["kind"], want.get("offset"), want["message"])
    elif isinstance(got, mbus.Readout | mbus.Record | mbus.ProfileEntry):
        names = {name for name in dir(got) if name[0] != "_" and not callable(getattr(got, name))}
        assert set(want) - {"value_type"} <= names
        for name in names - NOT_IN_JSON - ({"alarms"} if isinstance(got, mbus.Readout) else set()):
            value = getattr(got, name)
            if name in want:
                assert_same(value, want[name])
            else:
                assert any(value == empty and type(value) is type(empty) for empty in EMPTY), name
    elif isinstance(got, list):
        for item, wanted in zip(got, want, strict=True):
            assert_same(item, wanted)
    elif isinstance(got, bytes):
        assert got.hex() == want
    elif isinstance(got, date | time):
        assert got.isoformat() == type(got).fromisoformat(want).isoformat()
        assert isinstance(got, datetime) == ("T" in want)
    elif isinstance(got, Decimal):
        assert not isinstance(want, str)
        assert got.as_tuple() == Decimal(want).as_tuple()
    else:
        assert got == want


def assert_same_rows(table, tool_csv):
    wanted = csv.DictReader(io.StringIO(tool_csv.decode(), newline=""))
    assert table.column_names[: len(wanted.fieldnames)] == wanted.fieldnames
    arrow = pyarrow.table(table)
    arrow.validate(full=True)
    for row, want in zip(arrow.to_pylist(), wanted, strict=True):
        if row["digits"] is None:
            assert row["value"] is None
            row["value"] = row["text"]
        else:
            assert row["digits"].scaleb(row["exponent"]) == Decimal(want["value"])
        instant = datetime.fromisoformat(want["created"]) if want["created"] else None
        assert row["created_utc"] == (instant if instant and instant.tzinfo else None)
        for name, cell in want.items():
            assert_same_cell(row[name], cell)


def assert_same_cell(got, cell):
    if isinstance(got, bool):
        assert got == (cell == "true")
    elif isinstance(got, float):
        assert got == pytest.approx(float(cell), rel=1e-14, abs=0)
    elif isinstance(got, datetime):
        assert got == datetime.fromisoformat(cell).replace(tzinfo=None)
    elif isinstance(got, str):
        # The CSV escapes control characters, and guards against spreadsheets.
        assert cell in (got, f"'{got}") or not got.isprintable()
    else:
        assert cell == ("" if got is None else str(got))
