"""The running gateway with sources that vanish, a disk without room, and a clock that jumps."""

import json
import resource
import subprocess
import sys
import time
import urllib.error

from deliveries_check import SAMPLES, expect
from deliveries_servers import HOST
from gateway_rig import (
    FED_RADIO,
    NO_PROXY,
    Rig,
    free_port,
    json_lines,
    litres_in,
    report,
    run_cases,
    wait_for,
    water_telegram,
)


def delivered_litres(rig: Rig) -> list[int]:
    return litres_in(readout for file in rig.files("out") for readout in json_lines(file.read_text()))


def a_bus_and_a_receiver_vanish_and_return(rig: Rig) -> None:
    bus, stick, dead = free_port(), free_port(), free_port()
    (rig.folder / "radio.hex").write_text(water_telegram(7, 1))
    rig.configure(
        f'[[bus]]\nport = "tcp://{HOST}:{bus}"\naddresses = [9, 2]\ntimeout = 300\nretries = 1\nevery = "1s"\n',
        f'[[radio]]\nport = "tcp://{HOST}:{stick}"\nreceiver = "cul"\n',
        FED_RADIO,
        report("dead", "3102", f"http://{HOST}:{dead}/"),
        report("alive", "readings", "out"),
    )

    def delivered(meter: str) -> int:
        return sum(file.read_text().count(f'"id":"{meter}"') for file in rig.files("out"))

    def come_and_go(count: int) -> None:
        faults = (f"Bus tcp://{HOST}:{bus}:", f"Radio tcp://{HOST}:{stick}:")
        wait_for("both faults on the page", lambda: all(fault in rig.get("/") for fault in faults))
        rig.feed([water_telegram(8, count)])
        wait_for("the other radio's telegram", lambda: delivered("00000008") == count)
        wired, wireless = delivered("23456789"), delivered("00000007")
        sources = [rig.simulate(bus, SAMPLES / "bus.hex"), rig.simulate(stick, "--receiver", "cul", rig.folder / "radio.hex")]
        wait_for("both sources' telegrams", lambda: delivered("23456789") > wired and delivered("00000007") > wireless)
        wait_for("the end of both faults", lambda: not any(fault in rig.get("/") for fault in faults))
        expect("address 9 on" in rig.get("/") and "Report dead:" in rig.get("/"), "the page lacks a fault")
        for source in sources:
            source.kill()

    rig.start()
    come_and_go(1)
    come_and_go(2)
    rig.stop()


def a_scan_is_kept_until_a_meter_is_exchanged(rig: Rig) -> None:
    port = free_port()
    (rig.folder / "bus.hex").write_text("681b1b68080272896745233a630307550000000c13652541004c1320814000fa16")
    simulator = rig.simulate(port, rig.folder / "bus.hex")
    bus = f'[[bus]]\nport = "tcp://{HOST}:{port}"\nscan = "secondary"\nbaud = 38400\ntimeout = 60\nevery = "1s"\n'
    rig.configure(bus)
    rig.start()
    wait_for("the scanned meter", rig.stored)
    rig.stop()
    scans, count = (rig.folder / "log").read_text().count("the scan found"), len(rig.export())
    rig.start()
    wait_for("another readout", lambda: rig.stored() > count + 1)
    expect((rig.folder / "log").read_text().count("the scan found") == scans, "the bus was scanned again")

    def states() -> dict[str, str]:
        return {meter["id"]: meter["state"] for meter in json.loads(rig.get("/api/meters"))}

    simulator.kill()
    simulator.wait()
    (rig.folder / "bus.hex").write_text("68151568080072011000243a630307010000000c13180000008e16")
    rig.simulate(port, rig.folder / "bus.hex")
    wait_for("the silent meter", lambda: states() == {"23456789": "no-answer"})
    NO_PROXY.open(f"{rig.url}/actions/scan", data=b"").close()
    wait_for("the exchange", lambda: states() == {"23456789": "retired", "24001001": "ok"})
    rig.stop()


def a_disk_without_room_loses_nothing(rig: Rig) -> None:
    """A limit on the size of its files has the program's writes fail, and needs no file system of its own."""

    def health() -> str:
        try:
            return rig.get("/health")
        except urllib.error.HTTPError as error:
            return f"{error.code} {error.read().decode()}"

    rig.configure(FED_RADIO, report("all", "readings", "out"))
    rig.start()
    rig.feed([water_telegram(1, 0)])
    wait_for("the first file", lambda: delivered_litres(rig))
    resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
    rig.feed(water_telegram(1, litres) for litres in range(1, 3000))
    wait_for("a failing health", lambda: health().startswith("503"))
    expect("if the disk is full" in rig.get("/") and "if the disk is full" in rig.get("/log"), "the page is silent")
    expect(rig.stored() == 1, "the store has taken telegrams")
    resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    wait_for("all telegrams", lambda: delivered_litres(rig) == list(range(3000)))
    wait_for("a good health", lambda: "ok" in health())
    rig.stop()


def the_clock_starts_in_1970_and_jumps(rig: Rig) -> None:
    clock = rig.folder / "clock"

    def set_clock(utc: str) -> None:
        (rig.folder / "next").write_text(f"@{utc}\n")
        (rig.folder / "next").replace(clock)

    library = subprocess.check_output(["faketime", "-m", "now", "printenv", "LD_PRELOAD"], text=True).strip()
    rig.environment |= {"LD_PRELOAD": library, "FAKETIME_TIMESTAMP_FILE": str(clock), "FAKETIME_NO_CACHE": "1"}
    rig.environment |= {"FAKETIME_DONT_FAKE_MONOTONIC": "1", "TZ": "UTC"}
    rig.configure(FED_RADIO, report("all", "2108", "out"), report("night", "2108", "night", 'cron = "30 2 * * *"'))

    def wait_for_files(folder: str, count: int) -> None:
        wait_for(f"{count} files in {folder}", lambda: len(rig.files(folder)) >= count)

    # Each time, and how often the report of 02:30 must have run by then.
    times = [
        ("1970-01-01 00:00:10", 0),
        ("2026-03-28 12:00:00", 1),
        ("2026-03-29 00:59:00", 1),
        ("2026-03-29 01:00:01", 2),  # Summer time has skipped 02:30.
        ("2026-10-24 12:00:00", 3),
        ("2026-10-25 00:30:01", 4),
        ("2026-10-25 01:30:01", 4),  # It is 02:30 for the second time.
        ("1970-01-01 00:00:10", 4),
        ("2026-10-25 12:00:00", 4),
    ]
    set_clock(times[0][0])
    rig.start()
    expect("clock is not set" in rig.get("/"), "the page does not tell of the clock")
    for litres, (utc, nights) in enumerate(times):
        set_clock(utc)
        deadline = time.monotonic() + 0.5
        wait_for_files("night", nights)
        rig.feed([water_telegram(1, litres)])
        wait_for_files("out", litres + 1)
        time.sleep(max(0, deadline - time.monotonic()))
        expect(len(rig.files("night")) == nights, f"at {utc} there are the files {rig.files('night')}")
    rig.stop()
    rows = [row for file in rig.files("out") for row in file.read_text().splitlines() if row[0] != "#"]
    expect(sorted(row.split(",")[-1] for row in rows) == [f"{n:03}" for n in range(len(times))], f"the rows are {rows}")


if __name__ == "__main__":
    run_cases(
        sys.argv[1],
        a_bus_and_a_receiver_vanish_and_return,
        a_scan_is_kept_until_a_meter_is_exchanged,
        a_disk_without_room_loses_nothing,
        the_clock_starts_in_1970_and_jumps,
    )
