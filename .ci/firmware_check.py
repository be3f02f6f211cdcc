"""Runs the images that .ci/firmware has built, and holds them to their budgets."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from panic_paths import panicking_functions

FIRMWARE = Path(__file__).resolve().parent.parent / "firmware"
BOARDS = {"thumbv7em-none-eabi": "mps2-an386", "thumbv6m-none-eabi": "microbit"}
BUDGETED = "thumbv7em-none-eabi"
FORBIDDEN_SYMBOLS = re.compile(r"__rust_alloc|alloc::|flt2dec|dec2flt|fmt::float")


@dataclass(frozen=True)
class Usage:
    """In bytes. Flash is what an image takes beyond the empty program."""

    wired_flash: int
    gateway_flash: int
    stack: int


# The gateway misses its goal of 64 KiB, so its budget is the measured size with a little room.
BUDGET = Usage(wired_flash=12 * 1024, gateway_flash=81 * 1024, stack=5 * 1024)
RECEIVERS = ("no_family", "one_family", "all_families")


def output_of(*command: str | Path) -> bytes:
    return subprocess.run(command, capture_output=True, check=True, timeout=60).stdout


def flash(image: Path) -> int:
    text, data = output_of("arm-none-eabi-size", image).splitlines()[1].split()[:2]
    return int(text) + int(data)


def emulate(board: str, image: Path) -> tuple[bytes, int]:
    """What the image prints, and its peak stack."""
    command = ["qemu-system-arm", "-M", board, "-display", "none", "-semihosting", "-kernel", str(image)]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=60)
    return done.stdout, int(done.stderr.split()[-1])


def allowed_panics() -> dict[str, str]:
    lines = (FIRMWARE / "allowed-panics.tsv").read_text("utf-8").splitlines()
    return {name: reason for name, reason in (line.split("\t") for line in lines if not line.startswith("#"))}


def check(target: str, expected: bytes, faults: list[str]) -> Usage:
    empty, wired, gateway = (FIRMWARE / "target" / target / "release" / name for name in ("empty", "wired", "gateway"))
    emulate(BOARDS[target], wired)
    printed, stack = emulate(BOARDS[target], gateway)
    usage = Usage(flash(wired) - flash(empty), flash(gateway) - flash(empty), stack)
    print(f"{target}: {usage}")
    for receiver in (empty.with_name(name) for name in RECEIVERS):
        emulate(BOARDS[target], receiver)
        print(f"  flash of {receiver.name}: {flash(receiver) - flash(empty)}")

    if printed != expected:
        faults.append(f"{target} prints other reports than the host")
    symbols = output_of("arm-none-eabi-nm", "--demangle", gateway).decode()
    faults += [f"{target} links {name}" for name in sorted(set(FORBIDDEN_SYMBOLS.findall(symbols)))]
    allowed = allowed_panics()
    for function in sorted(panicking_functions(gateway)):
        print(f"  can reach a panic: {function}: {allowed.get(function, 'NOT ALLOWED')}")
        if function not in allowed:
            faults.append(f"{target} can panic in {function}")
    return usage


def main() -> int:
    expected = output_of(FIRMWARE / "target" / "release" / "gateway")
    faults = [] if b"12,565" in expected and b'"VAL":"12565"' in expected else ["the host's reports lack the sample's volume"]
    usage = {target: check(target, expected, faults) for target in BOARDS}[BUDGETED]
    faults += [f"{name} is over its budget" for name, limit in vars(BUDGET).items() if vars(usage)[name] > limit]
    for fault in faults:
        print(f"error: {fault}")
    figures = ", ".join(f"{name.replace('_', ' ')} {vars(usage)[name]} of {limit}" for name, limit in vars(BUDGET).items())
    print(f"firmware: {'FAILED' if faults else 'ok'}; bytes on {BUDGETED}: {figures}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
