"""Reads `mbus simulate` with pyMeterBus, and compares the values with those of `mbus decode`."""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import meterbus  # type: ignore[import-untyped]
import serial  # type: ignore[import-untyped]

SELECTED = 0xFD
FRAME_COUNT_BIT = 0x20

# A record's value, unit and storage number.
Reading = tuple[float | str, str, int]

# pyMeterBus's names for the units in the sample.
UNITS = {"WH": "Wh", "M3": "m3", "M3_H": "m3/h", "C": "°C", "DATE": "", "DATE_TIME": ""}


def decoded(tool: str, sample: str) -> dict[str, list[Reading]]:
    """Every meter's readings by `mbus decode`."""
    meters: dict[str, list[Reading]] = {}
    for line in subprocess.check_output([tool, "decode", "--format", "json", sample]).splitlines():
        telegram = json.loads(line)
        meters.setdefault(telegram["id"], []).extend(
            (record["value"], record.get("unit") or "", record["storage"]) for record in telegram["records"]
        )
    return meters


def expect_acknowledgement(port: Any) -> None:
    if not isinstance(meterbus.load(meterbus.recv_frame(port, 1)), meterbus.TelegramACK):
        sys.exit("the simulator did not acknowledge")


def telegrams(port: Any, address: int) -> Iterator[Any]:
    request = meterbus.send_request_frame_multi(port, address)
    while True:
        telegram = meterbus.load(meterbus.recv_frame(port, meterbus.FRAME_DATA_LENGTH))
        yield telegram
        if not telegram.more_records_follow:
            return
        request.header.cField.parts[0] ^= FRAME_COUNT_BIT
        meterbus.send_request_frame_multi(port, address, request)


def readings(readout: list[Any]) -> Iterator[Reading]:
    for telegram in readout:
        for record in telegram.records:
            if not record.dib.is_eoud:
                fields = record.interpreted
                value, unit = fields["value"], fields["unit"].removeprefix("MeasureUnit.")
                value = value if isinstance(value, str) else float(value)
                yield value, UNITS.get(unit, unit), fields["storage_number"]


def agree(theirs: Reading, ours: Reading) -> bool:
    """pyMeterBus scales in floating point, so its numbers are off in their last places."""
    if isinstance(theirs[0], str) or isinstance(ours[0], str):
        return theirs == ours
    return math.isclose(theirs[0], ours[0], rel_tol=1e-12) and theirs[1:] == ours[1:]


def compare(name: str, readout: list[Any], ours: list[Reading]) -> None:
    theirs = list(readings(readout))
    if len(theirs) != len(ours) or not all(map(agree, theirs, ours)):
        sys.exit(f"{name}: pyMeterBus read\n  {theirs}\nbut mbus decode gives\n  {ours}")
    print(f"{name}: {len(ours)} value(s) in {len(readout)} telegram(s) agree")


def read_all(port: Any, meters: dict[str, list[Reading]]) -> None:
    for meter_id, ours in meters.items():
        meterbus.send_select_frame(port, f"{meter_id}FFFFFFFF")
        expect_acknowledgement(port)
        readout = list(telegrams(port, SELECTED))
        compare(f"ID {meter_id}", readout, ours)

        # Several meters of the sample share address 0.
        if address := readout[0].header.aField.parts[0]:
            meterbus.send_ping_frame(port, address)
            expect_acknowledgement(port)
            compare(f"address {address}", list(telegrams(port, address)), ours)


def main(tool: str, sample: str) -> None:
    meters = decoded(tool, sample)
    with subprocess.Popen([tool, "simulate", "--listen", "0", sample], stderr=subprocess.PIPE, text=True) as simulator:
        try:
            announcement = simulator.stderr.readline() if simulator.stderr else ""
            if f" {len(meters)} meter(s) listening" not in announcement:
                sys.exit(f"the simulator does not serve {len(meters)} meters: {announcement}")
            with serial.serial_for_url(announcement.split()[-1].replace("tcp:", "socket:"), timeout=1) as port:
                read_all(port, meters)
        finally:
            simulator.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
