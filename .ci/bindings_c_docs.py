"""Runs the C examples of the docs against the package that pkg-config finds, and checks the names in them.

Usage: bindings_c_docs.py TOOL SCRATCH
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "bindings/c/examples"
HEADER = (ROOT / "bindings/c/include/mbus.h").read_text("utf-8")


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True, timeout=120).stdout


def build(source: str, scratch: Path) -> Path:
    (scratch / "example.c").write_text(source, "utf-8")
    flags = output_of("pkg-config", "--cflags", "--libs", "mbus").split()
    output_of("cc", "-Wall", "-Wextra", "-Werror", scratch / "example.c", *flags, "-o", scratch / "example")
    return scratch / "example"


def page_faults(page: Path, scratch: Path) -> Iterator[str]:
    """A whole program must print the block behind it. Any other block must be a part of an example."""
    text = page.read_text("utf-8")
    examples = " ".join(word for path in EXAMPLES.rglob("*.c") for word in path.read_text("utf-8").split())
    for source, printed in re.findall(r"```c\n(.*?)```\s*(?:```text\n(.*?)```)?", text, re.DOTALL):
        if "int main(" in source:
            if (got := output_of(build(source, scratch))) != printed:
                yield f"{page.name}: the program prints\n{got}"
        elif " ".join(source.split()) not in examples:
            yield f"{page.name}: no example has\n{source}"
    # The first column of the page about libmbus has that library's names.
    ours = re.sub(r"(?m)^\|[^|]*", "", text) if "libmbus" in page.name else text
    for name in re.findall(r"`((?:mbus|MBUS)_\w+)`", ours):
        if not re.search(rf"\b{name}\b", HEADER):
            yield f"{page.name}: the header has no {name}"


def bus_faults(tool: str, scratch: Path) -> Iterator[str]:
    program = build((EXAMPLES / "read_meter.c").read_text("utf-8"), scratch)
    command = [tool, "simulate", "--listen", "0", str(ROOT / "samples/bus.hex")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as simulator:
        try:
            port = (simulator.stderr.readline() if simulator.stderr else "").rsplit(":", 1)[-1].strip()
            if (got := output_of(program, "127.0.0.1", port, "12345678")) != "12345678: 1376.52 m3\n":
                yield f"read_meter prints {got}"
        finally:
            simulator.terminate()


def status_faults() -> Iterator[str]:
    """Each status must be named like its constant, and each kind of the tool's telegrams must have one."""
    pairs = re.findall(r'\(MBUS_ERROR_(\w+), c"(.*)"\)', (ROOT / "bindings/c/src/status.rs").read_text("utf-8"))
    names = {name for constant, name in pairs if constant.lower().replace("_", "-") == name}
    constants = {name.lower().replace("_", "-") for name in re.findall(r"MBUS_ERROR_(\w+) =", HEADER)}
    table = (ROOT / "docs/tool.md").read_text("utf-8").split("| Error kinds")[1].split("\n\n")[0]
    rows = [row.split("|")[1] for row in table.splitlines()[2:] if "| the line |" not in row]
    kinds = set(re.findall(r"`(.*?)`", "".join(rows)))
    yield from (f"no status is named {name}" for name in sorted((constants | kinds) - names))


def main(tool: str, scratch: Path) -> int:
    faults = [fault for page in ("c.md", "c-from-libmbus.md") for fault in page_faults(ROOT / "docs" / page, scratch)]
    faults += [*bus_faults(tool, scratch), *status_faults()]
    for fault in faults:
        print(f"error: {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
