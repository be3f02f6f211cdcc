"""Fails if a dependency of any workspace or npm package has no licence that the project can ship with."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from license_expression import get_spdx_licensing  # type: ignore[import-untyped]

ROOT = Path(__file__).resolve().parent.parent
PERMISSIVE = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BlueOak-1.0.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "CC0-1.0",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "MIT-0",
    "NCSA",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}
# The MPL binds only changes to those crates' own files. cbindgen writes the C header, and is not linked.
EXCEPTIONS = {("serialport", "MPL-2.0"), ("cbindgen", "MPL-2.0")}
SPDX = get_spdx_licensing()


def committed(name: str) -> list[Path]:
    paths = subprocess.check_output(["git", "ls-files", name, f"*/{name}"], cwd=ROOT, text=True)
    return [ROOT / path for path in paths.splitlines()]


def dependencies() -> Iterator[tuple[str, str]]:
    """Each package with its licence, for every target and feature."""
    for lock in committed("Cargo.lock"):
        command = ["cargo", "metadata", "--quiet", "--locked", "--all-features", "--format-version", "1"]
        for package in json.loads(subprocess.check_output(command, cwd=lock.parent))["packages"]:
            if package["source"]:
                yield package["name"], package["license"] or "none"
    for lock in committed("package-lock.json"):
        for path, package in json.loads(lock.read_text())["packages"].items():
            if path:
                yield path.removeprefix("node_modules/"), package.get("license", "none")


def is_permissive(expression: str) -> bool:
    # Older crates write a slash for OR.
    parsed = SPDX.parse(re.sub(r"\s*/\s*", " OR ", expression))
    verdicts = {symbol: SPDX.TRUE if str(symbol) in PERMISSIVE else SPDX.FALSE for symbol in parsed.get_symbols()}
    return bool(parsed.subs(verdicts, simplify=True) == SPDX.TRUE)


def main() -> None:
    found = set(dependencies())
    refused = sorted(package for package in found - EXCEPTIONS if not is_permissive(package[1]))
    for name, licence in refused:
        print(f"{name} has the licence {licence}", file=sys.stderr)
    print(f"licences: {len(found) - len(refused)} passed, {len(refused)} failed")
    sys.exit(bool(refused))


if __name__ == "__main__":
    main()
