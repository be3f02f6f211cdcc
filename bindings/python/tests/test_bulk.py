import gzip
import io
import itertools
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars
import pyarrow
import pytest
from compare import assert_same, assert_same_rows
from support import (
    CUT_RECORD,
    METERS,
    MODE_5,
    MODE_7,
    PROFILE,
    SAMPLES,
    TELEGRAMS,
    VOLUME,
    container,
    tool,
    tool_json,
    wired,
)

import mbus

LINE = wired(VOLUME).hex() + "\n"
FAULTY = f"{LINE}{MODE_5}\n{wired(VOLUME + CUT_RECORD).hex()}\n{LINE}"
CARRIER = wired(container("7a00000000" + VOLUME) + container("7a00001005" + "11" * 16)).hex()


def count_readouts(source, **keywords):
    return len(list(mbus.read(source, **keywords)))


def count_rows(source, **keywords):
    return len(mbus.read_table(source, **keywords))


in_both_ways = pytest.mark.parametrize("count", [count_readouts, count_rows])


def test_the_samples_read_as_in_the_tool():
    paths = sorted(set(SAMPLES.glob("[!.]*")) - {METERS})
    decoder = mbus.Decoder(meters=METERS)
    flags = ["--meters", METERS, "--timezone", "Europe/Berlin", *paths]
    readouts = mbus.read(paths, decoder=decoder, timezone=ZoneInfo("Europe/Berlin"))
    assert_same(list(readouts), tool_json(*flags))
    table = mbus.read_table(paths, decoder=decoder, timezone="Europe/Berlin")
    assert_same_rows(table, tool("decode", "--format", "csv", *flags))


@in_both_ways
def test_every_kind_of_source(count, tmp_path):
    path = tmp_path / "lines.hex"
    path.write_text(LINE)
    with path.open() as text, path.open("rb") as binary:
        sources = [path, str(path), tmp_path, text, binary, io.StringIO(LINE), LINE, LINE.strip()]
        sources += [gzip.compress(LINE.encode()), [wired(VOLUME)], iter([LINE])]
        assert [count(source) for source in sources] == [1] * len(sources)
    with pytest.raises(TypeError, match="item 2: expected a path"):
        count([LINE, 5])


@pytest.mark.parametrize(("count", "kept"), [(count_readouts, 2), (count_rows, 3)])
def test_faults_are_raised_or_collected(count, kept):
    with pytest.raises(mbus.Error, match="input:2: meter 23456789"):
        count(FAULTY)
    faults = []
    assert count(FAULTY, on_error=faults.append) == kept
    assert [(fault.kind, fault.line) for fault in faults] == [("missing-key", 2), ("truncated-record", 3)]


@in_both_ways
def test_a_missing_file_is_a_fault_and_an_empty_one_a_warning(count, tmp_path):
    with pytest.raises(mbus.Error) as raised:
        count(tmp_path / "missing.csv")
    assert (raised.value.kind, raised.value.source) == ("io", str(tmp_path / "missing.csv"))
    with pytest.warns(mbus.InputWarning) as caught:
        assert count(b"") == 0
    assert [(warning.message.kind, warning.filename) for warning in caught] == [("empty", __file__)]


@in_both_ways
def test_the_decoder_keeps_what_it_learns_in_bulk(count):
    decoder = mbus.Decoder(meters=METERS, reject_replays=True)
    count(TELEGRAMS, decoder=decoder)
    with pytest.raises(mbus.Error) as raised:
        decoder.decode(MODE_7)
    assert raised.value.kind == "replayed"


@in_both_ways
def test_a_streams_own_exception_comes_through(count):
    class Interrupted:
        def read(self, size):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        count(Interrupted(), on_error=[].append)


@in_both_ways
def test_on_error_may_use_the_decoder(count):
    decoder, explanations = mbus.Decoder(), []
    count(MODE_5, decoder=decoder, on_error=lambda error: explanations.append(decoder.explain(error.readout)))
    assert "23456789" in explanations[0]


@in_both_ways
def test_other_threads_run_meanwhile(count, tmp_path):
    # The reader waits at a pipe that only this thread writes, which it cannot if the reader holds the GIL.
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as threads:
        counted = threads.submit(count, tmp_path / "pipe")
        (tmp_path / "pipe").write_text(LINE * 5000)
        assert counted.result() == 5000


@in_both_ways
def test_threads_share_a_decoder(count):
    decoder, start = mbus.Decoder(), threading.Barrier(4)

    def work(_):
        start.wait()
        return count(LINE * 500, decoder=decoder)

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(4))) == [500] * 4


def test_read_takes_no_more_input_than_it_needs():
    class Endless:
        calls = 0

        def read(self, size):
            self.calls += 1
            assert self.calls < 100
            return LINE * 100

    assert len(list(itertools.islice(mbus.read(Endless()), 5000))) == 5000


def test_contained_telegrams_are_never_lost_in_silence():
    [carrier] = mbus.read(CARRIER)
    assert [inner.error and inner.error.kind for inner in carrier.contained] == [None, "missing-key"]
    faults = []
    unpacked = mbus.read(CARRIER, unpack_containers=True, on_error=faults.append)
    assert [readout.id for readout in unpacked] == ["00000007", "00000008"]
    mbus.read_table(CARRIER, on_error=faults.append)
    assert [fault.kind for fault in faults] == ["missing-key"] * 2
    with pytest.warns(mbus.InputWarning, match="meter 00000008"):
        assert_same_rows(mbus.read_table(CARRIER), tool("decode", "--format", "csv", CARRIER))


def test_a_table_of_many_batches_is_exact_and_can_be_used_twice():
    text = f"{wired(PROFILE + '0713ffffffffffffff7f').hex()}\n" * 2500
    table = mbus.read_table(text)
    assert_same_rows(table, tool("decode", "--format", "csv", stdin=text))
    last = polars.DataFrame(table).row(-1, named=True)
    assert (last["digits"], last["exponent"]) == (Decimal(2**63 - 1), -3)


def test_an_empty_table_has_its_columns():
    assert pyarrow.table(mbus.read_table([])).schema == pyarrow.schema(mbus.read_table(LINE))
    assert polars.DataFrame(mbus.read_table([])).columns == mbus.read_table(LINE).column_names
