"""Constructed telegrams, and the tool that the package is compared with."""

import json
import os
import subprocess
from decimal import Decimal
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
SAMPLES = ROOT / "samples"
METERS = SAMPLES / "meters.csv"
TELEGRAMS = SAMPLES / "telegrams.hex"

KEY = "5f1c7a30d2e94b8866a1c0de73b52f04"
MODE_5 = "1e443a63896745230107eb8e7a2a04100544da55f5f55b7945e95de5073ff2097ee303f41c"
MODE_7 = TELEGRAMS.read_text().split()[-1]

VOLUME = "0313153100"  # 12.565 m3
CUT_RECORD = "0413"
# A date, its volume, and a compact profile of two months after it.
PROFILE = "426c1f31 411664 4d961f0471fe0501"


def wired(records, meter="00000007"):
    body = bytes.fromhex("080172") + bytes.fromhex(meter)[::-1] + bytes.fromhex("3a63010700000000" + records)
    return bytes([0x68, len(body), len(body), 0x68, *body, sum(body) % 256, 0x16])


def container(transport):
    """The record that carries a radio telegram of meter 00000008."""
    body = bytes.fromhex("443a63080000000107" + transport)
    return bytes([0x0D, 0xFD, 0x3B, len(body) + 1, len(body), *body]).hex()


def tool(*arguments, stdin=""):
    command = [os.environ["MBUS"], *map(str, arguments)]
    done = subprocess.run(command, input=stdin.encode(), capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return done.stdout


def tool_json(*arguments, stdin=""):
    lines = tool("decode", "--format", "json", *arguments, stdin=stdin).splitlines()
    return [json.loads(line, parse_float=Decimal) for line in lines]
