"""Runs `mbus report --send` against each server, with each kind of security, and with each fault."""

import json
import logging
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from subprocess import PIPE

from deliveries_servers import (
    FAULT_AFTER,
    PASSWORD,
    PATIENCE,
    Certificates,
    Fault,
    Security,
    Setup,
    Site,
    ftp,
    http,
    mqtt,
    tcp,
)

Server = Callable[[Setup], AbstractContextManager[Site]]
Flags = list[str | Path]

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
REPORT = ["report", "--template", "2112", "--serial", "1", "--time", "2026-01-01T00:00:00"]
# What each server says to a wrong password.
REFUSALS: dict[Server, str] = {ftp: "530", http: "401", mqtt: "not authorized"}
# No proxy of the machine may take part.
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}


class Failure(Exception):
    """The tool did not do what the case expects."""


def expect(holds: bool, message: str) -> None:
    if not holds:
        raise Failure(message)


@dataclass
class Outcome:
    status: int
    message: str
    reports: list[bytes]

    def expect_failure(self, words: str) -> None:
        expect(self.status == 1 and words in self.message, f"status {self.status}: {self.message}")
        expect(not self.reports, "the server has a report")


class Check:
    def __init__(self, tool: str, folder: Path) -> None:
        self.tool = tool
        self.folder = folder
        self.certificates = Certificates(folder / "ours")
        self.strangers = Certificates(folder / "strangers")
        self.telegrams = (SAMPLES / "bus.hex").read_bytes() * 300
        self.report = subprocess.check_output([tool, *REPORT], input=self.telegrams)
        expect(len(self.report) > 6 * FAULT_AFTER, "the report must not fit into a stalled server's buffers")

    def setup(self, security: Security, fault: Fault | None = None) -> Setup:
        return Setup(Path(tempfile.mkdtemp(dir=self.folder)), self.certificates, security, fault)

    def flags(self, security: Security, client: Certificates | None = None) -> Flags:
        client = client or self.certificates
        trust: Flags = ["--ca-file", self.certificates.ca]
        identity: Flags = ["--client-cert-file", client.client, "--client-key-file", client.key]
        return {Security.PLAIN: [], Security.TLS: trust, Security.CLIENT_CERTIFICATE: trust + identity}[security]

    def send(self, site: Site, flags: Flags, **variables: str) -> Outcome:
        run = subprocess.run(
            [self.tool, *REPORT, "--send", site.url, *flags],
            input=self.telegrams,
            env=ENVIRONMENT | {"MBUS_PASSWORD": PASSWORD} | variables,
            capture_output=True,
            timeout=5 * PATIENCE,
            check=False,
        )
        expect(b"s3cret" not in run.stdout + run.stderr, "the password is shown")
        return Outcome(run.returncode, run.stderr.decode(), site.reports())

    def expect_delivery(self, outcome: Outcome) -> None:
        expect(outcome.status == 0, f"status {outcome.status}: {outcome.message}")
        expect(outcome.reports == [self.report], f"the server has {[len(got) for got in outcome.reports]} bytes")

    def delivers(self, server: Server, security: Security, fault: Fault | None = None) -> None:
        with server(self.setup(security, fault)) as site:
            self.expect_delivery(self.send(site, self.flags(security)))

    def trusts_the_system(self, server: Server) -> None:
        with server(self.setup(Security.TLS)) as site:
            self.expect_delivery(self.send(site, [], SSL_CERT_FILE=str(self.certificates.ca)))

    def fails(self, server: Server, security: Security, flags: Flags, words: str, **variables: str) -> None:
        with server(self.setup(security)) as site:
            self.send(site, flags, **variables).expect_failure(words)

    def breaks_off(self, server: Server, security: Security, fault: Fault) -> None:
        # On a busy machine a short timeout may end an earlier step, and then the case has not been tried.
        for timeout in (1500, 6000, 30_000) if fault is Fault.STALL else (30_000,):
            setup = self.setup(security, fault)
            with server(setup) as site:
                outcome = self.send(site, [*self.flags(security), "--timeout", str(timeout)])
                outcome.expect_failure("timeout" if fault is Fault.STALL else "failed")
                if not setup.fault_struck.is_set():
                    continue
                if server is ftp:
                    # The second attempt meets the part that the first has left.
                    setup.case_ended.set()
                    self.expect_delivery(self.send(site, self.flags(security)))
                return
        raise Failure("the transfer never came as far as the fault")

    def from_the_antenna(self) -> None:
        """`listen | report --send`, from a simulated receiver to an FTP server."""
        # Ten meters of one radio frame without CRCs, whose volumes are 1 to 10 m3.
        telegrams = "".join(f"0d443a63{number:02}0000000107780116{number:02x}\n" for number in range(1, 11))
        file = self.folder / "radio.hex"
        file.write_text(telegrams)
        stick = ["--receiver", "im871a"]
        with (
            ftp(self.setup(Security.PLAIN)) as site,
            subprocess.Popen([self.tool, "simulate", *stick, "--listen", "0", file], stderr=PIPE, text=True) as simulator,
        ):
            try:
                assert simulator.stderr
                port = simulator.stderr.readline().split()[-1]
                listen = [self.tool, "listen", *stick, "--port", port, "--format", "hex", "--count", "10"]
                with subprocess.Popen(listen, stdout=PIPE) as listener:
                    status = subprocess.call(
                        [self.tool, "report", "--template", "2112", "--serial", "1", "--send", site.url],
                        stdin=listener.stdout,
                        env=ENVIRONMENT | {"MBUS_PASSWORD": PASSWORD},
                        timeout=5 * PATIENCE,
                    )
            finally:
                simulator.terminate()
            expect(status == 0 and listener.returncode == 0, f"status {listener.returncode} and {status}")
            lines = subprocess.check_output([self.tool, "decode", "--format", "json"], input=b"".join(site.reports()))
        values = [json.loads(line)["records"][0]["value"] for line in lines.splitlines()]
        expect(values == list(range(1, 11)), f"the server has the volumes {values}")

    def cases(self) -> Iterator[tuple[str, Callable[[], None]]]:
        yield "from a receiver to ftp", self.from_the_antenna
        for server in (ftp, http, mqtt, tcp):
            for security in Security:
                name = f"{server.__name__}, {security.value}"
                yield name, partial(self.delivers, server, security)
                for fault in (Fault.STALL, Fault.DROP):
                    yield f"{name}, {fault.value}", partial(self.breaks_off, server, security, fault)
                if server is ftp:
                    yield f"{name}, forbids renaming", partial(self.delivers, server, security, Fault.NO_RENAME)
                if server in REFUSALS:
                    wrong = partial(self.fails, server, security, self.flags(security), REFUSALS[server])
                    yield f"{name}, wrong password", partial(wrong, MBUS_PASSWORD="not s3cret")
            yield from self.certificate_cases(server)

    def certificate_cases(self, server: Server) -> Iterator[tuple[str, Callable[[], None]]]:
        name = server.__name__
        yield f"{name}, the system's roots", partial(self.trusts_the_system, server)
        untrusted = partial(self.fails, server, Security.TLS, words="not trusted")
        yield f"{name}, untrusted certificate", partial(untrusted, [])
        yield f"{name}, another CA file", partial(untrusted, ["--ca-file", self.strangers.ca])
        # A server may reset the connection before its alert is read, so any step may be named.
        refused = partial(self.fails, server, Security.CLIENT_CERTIFICATE, words="failed")
        yield f"{name}, no client certificate", partial(refused, self.flags(Security.TLS))
        strangers = self.flags(Security.CLIENT_CERTIFICATE, self.strangers)
        yield f"{name}, a stranger's client certificate", partial(refused, strangers)


def passes(case: tuple[str, Callable[[], None]]) -> bool:
    name, run = case
    try:
        run()
    except (Failure, subprocess.SubprocessError) as failure:
        print(f"{name}: {failure}", file=sys.stderr)
        return False
    return True


def main() -> None:
    logging.getLogger("pyftpdlib").addHandler(logging.NullHandler())
    # The cases that are running then end, and stop their servers.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Most of the time is spent waiting for timeouts, so more cases run at once than there are cores.
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(4) as pool:
        results = list(pool.map(passes, Check(sys.argv[1], Path(folder)).cases()))
    print(f"deliveries: {results.count(True)} passed, {results.count(False)} failed")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
