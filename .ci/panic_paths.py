"""Finds the functions in a Cortex-M image whose own code can start a panic."""

import re
import subprocess
from collections import defaultdict
from pathlib import Path

FUNCTION = re.compile(r"^([0-9a-f]+) <(.*)>:$")
# The linker pads with d4d4, which reads as a branch.
BRANCH = re.compile(r"^\s*([0-9a-f]+):\t(?!d4d4)[0-9a-f ]+\t(?:b|bl|b[a-z]{2}|cbn?z)(?:\.[nw])?\s+(?:r\d+, )?([0-9a-f]+) <")
PANIC_ENTRY = re.compile(r"core::panicking::|rust_begin_unwind")
STANDARD_LIBRARY = re.compile(r"/library/(core|compiler-builtins)/")
CRATE_FILE = re.compile(r"([a-z][a-z0-9_-]*?)(?:-\d+\.\d+\.\d+[^/]*)?/src/(?:[^/]+/)*([^/]+)\.rs")


def tool(name: str, *arguments: str | Path) -> list[str]:
    done = subprocess.run([f"arm-none-eabi-{name}", "--demangle", *arguments], capture_output=True, check=True, text=True)
    return done.stdout.splitlines()


def owner(image: Path, address: int) -> str | None:
    """The innermost function at `address` that is not the standard library's, through any inlining."""
    lines = tool("addr2line", "--functions", "--inlines", "--exe", image, hex(address))
    for function, place in zip(lines[::2], lines[1::2]):
        files = CRATE_FILE.findall(place.rsplit("/registry/src/", 1)[-1])
        if files and not STANDARD_LIBRARY.search(place):
            crate, file = files[-1]
            name = re.findall(r"\w+", re.sub(r"::\{\{closure\}\}|::\{closure#\d+\}|(::)?<[^:]*>$", "", function))[-1]
            return f"{crate}/{file}.rs {name}"
    return None


def panicking_functions(image: Path) -> set[str]:
    names: dict[int, str] = {}
    callers: dict[int, list[tuple[int, int]]] = defaultdict(list)
    start = 0
    for line in tool("objdump", "--disassemble", image):
        if function := FUNCTION.match(line):
            start = int(function[1], 16)
            names[start] = function[2]
        elif branch := BRANCH.match(line):
            callers[int(branch[2], 16)].append((start, int(branch[1], 16)))

    # From the panic entries up through the standard library, to the first code that is someone else's.
    pending = [start for start, name in names.items() if PANIC_ENTRY.search(name)]
    seen, found = set(pending), set()
    while pending:
        callee = pending.pop()
        if not callers[callee] and not PANIC_ENTRY.search(names[callee]):
            found.add(f"{names[callee]}, called through a pointer")
        for caller, address in callers[callee]:
            is_shared_code = names[caller].startswith("OUTLINED_FUNCTION") or PANIC_ENTRY.search(names[caller])
            if name := None if is_shared_code else owner(image, address):
                found.add(name)
            elif caller not in seen:
                seen.add(caller)
                pending.append(caller)
    return found
