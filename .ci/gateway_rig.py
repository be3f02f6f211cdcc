"""What the gateway's checks share: the program in a folder of its own, and meters to feed it."""

import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from deliveries_check import ENVIRONMENT, SAMPLES, Failure, expect
from deliveries_servers import HOST, PATIENCE, running

T = TypeVar("T")

HEAD = 'serial = "0016002609"\ntimezone = "Europe/Berlin"\n'
WEB = f'[web]\nlisten = "{HOST}:0"\n'
# It passes on what `Rig.feed` is given.
FED_RADIO = '[[radio]]\ncommand = ["cat", "feed"]\naccept = "all"\n'
NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(what: str, look: Callable[[], T | None], patience: float = PATIENCE) -> T:
    deadline = time.monotonic() + patience
    while not (found := look()):
        expect(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(0.05)
    return found


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def water_telegram(meter: int, litres: int) -> str:
    """A plain radio telegram of the manufacturer XYZ. Only its fillers are lost if its end passes for a CRC."""
    address = bytes.fromhex(f"{meter:08}")[::-1].hex()
    return f"16443a63{address}01077a010000000413{litres.to_bytes(4, 'little').hex()}2f2f"


def json_lines(text: str | bytes) -> list[Any]:
    return [json.loads(line, parse_float=Decimal) for line in text.splitlines()]


def litres_in(readouts: Iterable[Any]) -> list[int]:
    return [int(1000 * readout["records"][0]["value"]) for readout in readouts]


def report(name: str, template: str, to: str, rest: str = 'every = "readout"\nretry = "200ms"') -> str:
    return f'[[report]]\nname = "{name}"\ntemplate = "{template}"\nto = "{to}"\n{rest}\n'


class Rig:
    def __init__(self, programs: Path, folder: Path, stack: ExitStack) -> None:
        self.programs, self.folder, self.stack = programs, folder, stack
        self.file = folder / "gateway.toml"
        self.environment = dict(ENVIRONMENT)
        self.url = ""
        os.mkfifo(folder / "feed")
        # As this end stays open, `cat` never sees the end of the file.
        self.pipe = os.open(folder / "feed", os.O_RDWR)
        stack.callback(os.close, self.pipe)

    def configure(self, *tables: str) -> None:
        self.file.write_text(HEAD + "".join(tables) + WEB)

    def launch(self, *arguments: str | Path) -> None:
        with (self.folder / "log").open("ab") as log:
            command = (self.programs / "mbus-gateway", *(arguments or ("run", self.file)))
            self.process = self.stack.enter_context(
                running(*command, stdout=subprocess.PIPE, stderr=log, env=self.environment)
            )

    def start(self, *arguments: str | Path) -> None:
        self.launch(*arguments)
        for line in self.process.stdout or ():
            if address := re.search(rb"http://\S+[^/\s]", line):
                self.url = address[0].decode()
                return
        raise Failure("the gateway does not start")

    def stop(self) -> None:
        self.process.send_signal(signal.SIGTERM)
        expect(self.process.wait(PATIENCE) == 0, "the gateway does not end with status 0")

    def feed(self, lines: Iterable[str]) -> None:
        data = "".join(f"{line}\n" for line in lines).encode()
        while data:
            data = data[os.write(self.pipe, data) :]

    def get(self, path: str) -> str:
        with NO_PROXY.open(self.url + path, timeout=PATIENCE) as response:
            return str(response.read().decode())

    def metric(self, start: str) -> int:
        return int(next(line for line in self.get("/metrics").splitlines() if line.startswith(start)).split()[-1])

    def stored(self) -> int:
        return self.metric("mbus_gateway_telegrams_stored_total")

    def wait_until_delivered(self) -> None:
        def is_done() -> bool:
            return not re.search(r"^mbus_report_backlog.* [1-9]\d*$", self.get("/metrics"), re.MULTILINE)

        wait_for("the end of the backlog", is_done)

    def export(self, *flags: str) -> list[Any]:
        command: list[str | Path] = [self.programs / "mbus-gateway", "export", self.file, "--format", "json", *flags]
        return json_lines(subprocess.check_output(command, env=ENVIRONMENT))

    def decode(self, file: bytes) -> list[Any]:
        command: list[str | Path] = [self.programs / "mbus", "decode", "--format", "json", "--timezone", "Europe/Berlin"]
        return json_lines(subprocess.check_output([*command, "--meters", SAMPLES / "meters.csv", "-"], input=file))

    def files(self, folder: str) -> list[Path]:
        return sorted((self.folder / folder).glob("[!.]*"))

    def simulate(self, port: int, *arguments: str | Path) -> "subprocess.Popen[bytes]":
        command = (self.programs / "mbus", "simulate", "--listen", str(port), *arguments)
        process = self.stack.enter_context(running(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

        def is_listening() -> bool:
            with suppress(OSError), socket.create_connection((HOST, port)):
                return True
            return False

        wait_for("the simulator", is_listening)
        return process


@contextmanager
def new_rig(programs: Path) -> Iterator[Rig]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        try:
            yield Rig(programs, Path(folder), stack)
        except Exception:
            with suppress(OSError):
                print("The gateway's log ends with:", *Path(folder, "log").read_text().splitlines()[-20:], sep="\n")
            raise


def run_cases(programs: str, *cases: Callable[[Rig], None]) -> None:
    for case in cases:
        start = time.monotonic()
        with new_rig(Path(programs).resolve()) as rig:
            case(rig)
        print(f"ok: {case.__name__.replace('_', ' ')} ({time.monotonic() - start:.0f} s)", flush=True)
