"""Measures the gateway from outside, with 10,000 meters. docs/gateway.md has the method.

Usage: gateway_bench.py PROGRAMS [SCALE]     (a scale below 1 makes the stores smaller)
"""

import itertools
import os
import sqlite3
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from Crypto.Cipher import AES
from deliveries_check import expect
from deliveries_servers import PASSWORD, Certificates, Security, Setup, http
from gateway_rig import FED_RADIO, Rig, report, run_cases, wait_for

SCALE = float(sys.argv[2]) if len(sys.argv) > 2 else 1
METERS = 10_000
LARGE_STORE = int(5_000_000 * SCALE)
BACKLOG = int(1_000_000 * SCALE)
RATE = 2000
YEAR = 365 * 86_400
QUARTER_HOURS = YEAR // 900
# To fill a store sooner, each meter sends this many telegrams in a row. The measured ones come in turn.
RUN = 25
MEASURED = 50_000
HOURS = 3600
START = int(time.time()) - YEAR


def key_of(meter: int) -> bytes:
    return meter.to_bytes(16, "big")


def telegram(meter: int, litres: int) -> str:
    """Mode 5, with a volume, that of the due date, that date, a flow and a temperature."""
    address = b"\x3a\x63" + bytes.fromhex(f"{meter:08}")[::-1] + b"\x01\x07"
    volume = litres.to_bytes(4, "little").hex()
    records = bytes.fromhex(f"2f2f0413{volume}441310270000426c3f3c023b0a00025a9600").ljust(32, b"\x2f")
    secret = AES.new(key_of(meter), AES.MODE_CBC, address + b"\x01" * 8).encrypt(records)
    return (b"\x2e\x44" + address + b"\x7a\x01\x00\x20\x05" + secret).hex()


TELEGRAMS = [telegram(meter, meter) for meter in range(1, METERS + 1)]


def at(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def history(count: int) -> Iterator[str]:
    """A year of all meters. Meter 1 also sends every 15 minutes, so its telegrams lie all over the store."""
    quarter, rounds = 0, max(1, count // (RUN * METERS))
    for run in range(count // RUN):
        if run % METERS == 0:
            times = [at(START + YEAR * (run // METERS * RUN + step) // (rounds * RUN)) for step in range(RUN)]
        yield "\n".join(f"{clock} {TELEGRAMS[run % METERS]} rssi=-70" for clock in times)
        while quarter < QUARTER_HOURS * (run + 1) // (count // RUN):
            yield f"{at(START + 900 * quarter)} {telegram(1, quarter)}"
            quarter += 1


def stored(rig: Rig) -> int:
    """Asks the file, as the metrics of 10,000 meters would load the gateway."""
    with closing(sqlite3.connect(f"file:{rig.folder}/gateway.db?mode=ro", uri=True)) as store:
        return int(store.execute("SELECT coalesce(max(number), 0) FROM telegrams").fetchone()[0])


def store_all(rig: Rig, lines: Iterator[str]) -> None:
    goal = stored(rig)
    while chunk := list(itertools.islice(lines, 500)):
        rig.feed(chunk)
        goal += sum(1 + line.count("\n") for line in chunk)
    wait_for("the store", lambda: stored(rig) == goal, HOURS)


def cpu_seconds(rig: Rig) -> float:
    fields = Path(f"/proc/{rig.process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def peak_memory(rig: Rig) -> str:
    return f"{int(Path(f'/proc/{rig.process.pid}/status').read_text().split('VmHWM:')[1].split()[0]) / 1024:.0f} MiB"


def configure(rig: Rig, *tables: str) -> None:
    rows = (f"{meter:08};{key_of(meter).hex()};Flat {meter}\n" for meter in range(1, METERS + 1))
    (rig.folder / "meters.csv").write_text("id;key;label\n" + "".join(rows))
    rig.configure('meters = "meters.csv"\n', FED_RADIO, *tables)


def measure(rig: Rig) -> None:
    print(f"with {stored(rig):,} stored, in {(rig.folder / 'gateway.db').stat().st_size / 1e6:.0f} MB:")
    start, cpu = time.monotonic(), cpu_seconds(rig)
    store_all(rig, itertools.islice(itertools.cycle(TELEGRAMS), MEASURED))
    rate, cost = MEASURED / (time.monotonic() - start), 1e6 * (cpu_seconds(rig) - cpu) / MEASURED
    print(f"  storing: {rate:,.0f} telegrams a second, {cost:.0f} µs of CPU each")
    for path, sign in [("/", "Flat 200<"), ("/api/meters", "Flat 10000"), ("/meters/00000001?range=year", "<rect")]:
        times, cpu = [], cpu_seconds(rig)
        for _ in range(9):
            start = time.monotonic()
            expect(sign in rig.get(path), f"{path} lacks {sign}")
            times.append(1000 * (time.monotonic() - start))
        print(f"  {path}: {statistics.median(times):.0f} ms, {1000 * (cpu_seconds(rig) - cpu) / 9:.0f} ms of CPU")
    print(f"  peak memory: {peak_memory(rig)}", flush=True)


def a_store_that_grows(rig: Rig) -> None:
    configure(rig)
    rig.start()
    for count in (LARGE_STORE // 10, LARGE_STORE - LARGE_STORE // 10):
        store_all(rig, history(count))
        measure(rig)
    rig.stop()


def a_backlog_that_drains(rig: Rig) -> None:
    configure(rig)
    rig.start()
    store_all(rig, history(BACKLOG))
    rig.stop()
    site = rig.stack.enter_context(http(Setup(rig.folder, Certificates(rig.folder / "certificates"), Security.PLAIN)))
    rig.environment["SECRET"] = PASSWORD
    configure(rig, report("all", "3112", site.url, 'password_env = "SECRET"\nevery = "readout"'))
    backlog = fed = stored(rig)
    rig.start()
    start, lag, rows, files = time.monotonic(), 0, 0, 0
    telegrams = itertools.cycle(TELEGRAMS)
    while rows < backlog:
        time.sleep(0.1)
        lag = max(lag, fed - stored(rig))
        count = backlog + int(RATE * (time.monotonic() - start)) - fed
        rig.feed(itertools.islice(telegrams, count))
        fed += count
        arrived = site.reports()[files:]
        files += len(arrived)
        rows += sum(file.count(b"\n") - file.count(b"#serial") for file in arrived)
    print(f"a backlog of {backlog:,} drains in {time.monotonic() - start:.0f} s and {files} files, while {RATE} come a second:")
    print(f"  at most {lag} telegrams were not yet stored 100 ms after they came\n  peak memory: {peak_memory(rig)}")
    wait_for("the last telegrams", lambda: stored(rig) == fed)
    rig.stop()


if __name__ == "__main__":
    run_cases(sys.argv[1], a_backlog_that_drains, a_store_that_grows)
