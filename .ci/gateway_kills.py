"""Kills the gateway at random moments while it delivers to a server that fails at random.

Usage: gateway_kills.py PROGRAMS [ROUNDS [SEED]]
"""

import itertools
import random
import socket
import sys
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler
from typing import Any

from deliveries_check import SAMPLES, expect
from deliveries_servers import HOST, Certificates, Security, Setup, listening
from gateway_rig import (
    FED_RADIO,
    Rig,
    free_port,
    json_lines,
    report,
    run_cases,
    water_telegram,
)

ROUNDS = int(sys.argv[2]) if len(sys.argv) > 2 else 25
SEED = int(sys.argv[3]) if len(sys.argv) > 3 else 1
# The wired meter whose readout has two telegrams.
HEAT_METER = "12345678"


class FlakyServer:
    def __init__(self) -> None:
        self.random = random.Random(SEED)
        self.is_flaky = True
        self.lock = threading.Lock()
        self.attempts: list[tuple[str, bytes]] = []
        self.accepted: dict[str, bytes] = {}

    def serve(self, connection: socket.socket) -> None:
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                length = int(self.headers["Content-Length"] or 0)
                body = self.rfile.read(length)
                if length and len(body) == length and (status := server.take(self.headers["Filename"], body)):
                    self.send_response(status)
                    self.end_headers()

            def log_message(self, format: str, *args: Any) -> None:
                pass

        no_server: Any = None
        Handler(connection, (HOST, 0), no_server)

    def take(self, name: str, body: bytes) -> int | None:
        """Gives the status, or none to hang up."""
        with self.lock:
            fate = self.random.choice(["take", "take", "stall", "refuse", "lose", "take in silence"])
            fate = fate if self.is_flaky else "take"
            self.attempts.append((name, body))
            if fate not in ("refuse", "lose"):
                self.accepted[name] = body
        time.sleep(0.3 if fate == "stall" else 0)
        return {"take": 200, "stall": 200, "refuse": 503}.get(fate)


def identify(readouts: list[Any]) -> Counter[tuple[str, str, Any]]:
    for own in readouts:
        expect(bool(own["records"]), f"a telegram has no records: {own}")
    return Counter((own["id"], own["created"], own["records"][0]["value"]) for own in readouts)


def no_kill_loses_or_doubles_a_telegram(rig: Rig) -> None:
    server, dice, litres, bus = FlakyServer(), random.Random(SEED), itertools.count(1), free_port()
    setup = Setup(rig.folder, Certificates(rig.folder / "certificates"), Security.PLAIN)
    port = rig.stack.enter_context(listening(setup, server.serve))
    rig.simulate(bus, SAMPLES / "bus.hex")
    soon = 'every = "100ms"\nretry = "30ms"'
    reports = report("http", "3102", f"http://{HOST}:{port}/", soon) + report("folder", "readings", "out", soon)
    rig.configure(f'[[bus]]\nport = "tcp://{HOST}:{bus}"\naddresses = [1]\nevery = "300ms"\n', FED_RADIO, reports)

    shown = 0
    for _ in range(ROUNDS):
        # Some kills fall into the start itself.
        is_early = dice.random() < 0.15
        if is_early:
            rig.launch()
        else:
            rig.start()
            expect(rig.stored() >= shown, "a telegram that was shown as stored is gone")
        end = time.monotonic() + dice.uniform(0, 0.05 if is_early else 0.9)
        while time.monotonic() < end:
            rig.feed(water_telegram(1 + n % 20, n) for n in itertools.islice(litres, dice.randint(1, 4)))
            time.sleep(0.01)
        if not is_early and dice.random() < 0.5:
            shown = rig.stored()
        expect(rig.process.poll() is None, "the gateway has ended by itself")
        rig.process.kill()
        rig.process.wait()

    server.is_flaky = False
    rig.configure(reports)
    rig.start()
    rig.wait_until_delivered()
    rig.stop()

    stored = identify(rig.export())
    names = [name for name, _ in itertools.groupby(name for name, _ in server.attempts)]
    expect(len(set(server.attempts)) == len(server.accepted), "a file has changed between attempts, or never arrived")
    expect(names == sorted(set(names)), "the files did not go out oldest first")
    expect(len(server.attempts) > len(names) > 1 and shown > 0, "the run has tried too little")
    in_folder = [file.read_bytes() for file in rig.files("out")]
    for way, readouts in {
        "HTTP": rig.decode(b"".join(server.accepted.values())),
        "the folder": json_lines(b"".join(in_folder)),
    }.items():
        arrived = identify(readouts)
        expect(arrived == stored, f"{way} lacks {stored - arrived}, and has too many of {arrived - stored}")
    for file in in_folder:
        parts = [own["more_records_follow"] for own in json_lines(file) if own["id"] == HEAT_METER]
        expect(parts == [True, False] * (len(parts) // 2), "a readout was split")
    print(f"{ROUNDS} kills: {stored.total()} telegrams in {len(names)} files, with {len(server.attempts)} attempts")


if __name__ == "__main__":
    run_cases(sys.argv[1], no_kill_loses_or_doubles_a_telegram)
