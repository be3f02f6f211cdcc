"""Times the installed package beside pyMeterBus and pymbusparser, and measures the memory of `read`.

It takes a file of wired frames: hex lines, or the cases of a conformance suite.
"""

import argparse
import json
import resource
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import meterbus
import pymbusparser

import mbus

ROUNDS = 15
COPIES_IN_A_FILE = 100
COPIES_FOR_MEMORY = 10_000


def with_pymeterbus(frame: bytes) -> list[object]:
    return [record.interpreted for record in meterbus.load(frame).records]


def with_pymbusparser(frame: bytes) -> list[object]:
    return list(pymbusparser.parse(frame)["records"])


def fields(readout: mbus.Readout) -> list[object]:
    return [
        (r.quantity, r.value, r.unit, r.modifiers, r.function, r.storage, r.tariff, r.subunit)
        for r in readout.records
    ]


def is_decoded_by_all(frame: bytes) -> bool:
    try:
        readout = mbus.decode(frame)
        others = min(len(with_pymeterbus(frame)), len(with_pymbusparser(frame)))
        # The others leave containers closed.
        return 0 < len(readout.records) <= others and not readout.contained
    except Exception:  # noqa: BLE001 (The other decoders raise whatever they run into.)
        return False


def load(path: Path) -> list[bytes]:
    lines = path.read_text("utf-8").splitlines()
    frames = (bytes.fromhex(json.loads(line)["hex"] if line.startswith("{") else line) for line in lines)
    return [frame for frame in frames if is_decoded_by_all(frame)]


def call_by_call(decode: Callable[[bytes], object], frames: list[bytes]) -> None:
    for frame in frames:
        decode(frame)


def stream(path: Path) -> None:
    for readout in mbus.read(path):
        fields(readout)


def write_copies(path: Path, frames: list[bytes], copies: int) -> None:
    text = "".join(frame.hex() + "\n" for frame in frames)
    with path.open("w") as file:
        file.writelines(text for _ in range(copies))


def print_memory(path: Path, frames: list[bytes]) -> None:
    for copies in (COPIES_IN_A_FILE, COPIES_FOR_MEMORY):
        write_copies(path, frames, copies)
        count = sum(1 for _ in mbus.read(path))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"peak memory after `read` of {count} telegrams: {peak:.1f} MiB")


def print_times(path: Path, frames: list[bytes]) -> None:
    write_copies(path, frames, COPIES_IN_A_FILE)
    decoder = mbus.Decoder()
    calls: dict[str, Callable[[bytes], object]] = {
        "pyMeterBus": with_pymeterbus,
        "pymbusparser": with_pymbusparser,
        "decode, fields": lambda frame: fields(mbus.decode(frame)),
        "decode, to_dict": lambda frame: mbus.decode(frame).to_dict(),
        "Decoder.decode, fields": lambda frame: fields(decoder.decode(frame)),
    }
    jobs: dict[str, tuple[Callable[[], object], int]] = {
        **{name: (partial(call_by_call, call, frames), 1) for name, call in calls.items()},
        "read, fields": (partial(stream, path), COPIES_IN_A_FILE),
        "read_table": (partial(mbus.read_table, path), COPIES_IN_A_FILE),
    }
    records = sum(len(mbus.decode(frame).records) for frame in frames)
    best = dict.fromkeys(jobs, float("inf"))
    # The jobs take turns, so that a busy moment does not fall on one alone.
    for _ in range(ROUNDS):
        for name, (job, copies) in jobs.items():
            start = time.process_time()
            job()
            best[name] = min(best[name], (time.process_time() - start) / (records * copies))
    print(f"{len(frames)} frames with {records} records; the least CPU time of {ROUNDS} rounds")
    for name, seconds in best.items():
        speed = best["pymbusparser"] / seconds
        print(f"{name:24}{seconds * 1e6:7.2f} µs a record {speed:6.1f} times pymbusparser")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("frames", type=Path)
    frames = load(parser.parse_args().frames)
    if not frames:
        parser.error("the file has no wired frame that all three decode")
    with tempfile.TemporaryDirectory() as folder:
        print_memory(Path(folder, "frames.hex"), frames)
        print_times(Path(folder, "frames.hex"), frames)


if __name__ == "__main__":
    main()
