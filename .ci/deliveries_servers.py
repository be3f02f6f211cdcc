"""Servers on loopback that we did not write: pyftpdlib, Mosquitto, and Python's own for HTTP and TCP.

Each is a context manager that serves one case, and gives a `Site`.
"""

import getpass
import os
import socket
import socketserver
import ssl
import struct
import subprocess
import threading
import time
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any

import trustme
from OpenSSL import SSL
from pyftpdlib import authorizers, filesystems, handlers, ioloop, servers  # type: ignore[import-untyped]

HOST = "127.0.0.1"
USER = "gateway"
PASSWORD = "s3cret@/word"
# A fault strikes when so many bytes have come, which is within the report.
FAULT_AFTER = 30_000
# The longest wait for anything that should come at once.
PATIENCE = 60


class Security(Enum):
    PLAIN = "plain"
    TLS = "TLS"
    CLIENT_CERTIFICATE = "TLS with client certificates"


class Fault(Enum):
    STALL = "stalls"
    DROP = "drops the line"
    NO_RENAME = "forbids renaming"


class Certificates:
    """A new CA's PEM files. Each certificate's file holds its key too, and the client's key is also apart."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self.ca, self.server, self.client, self.key = (folder / name for name in ("ca", "server", "client", "key"))
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca)
        authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(self.server)
        client = authority.issue_cert("gateway.invalid")
        client.cert_chain_pems[0].write_to_path(self.client)
        client.private_key_pem.write_to_path(self.key)


@dataclass
class Setup:
    folder: Path
    certificates: Certificates
    security: Security
    fault: Fault | None = None
    fault_struck: threading.Event = field(default_factory=threading.Event)
    case_ended: threading.Event = field(default_factory=threading.Event)

    def scheme(self, plain: str, secure: str) -> str:
        return plain if self.security is Security.PLAIN else secure

    def strike(self) -> None:
        """Returns when the line is to be dropped, which for a stall is after the case."""
        self.fault_struck.set()
        if self.fault is Fault.STALL:
            self.case_ended.wait()


@dataclass
class Site:
    url: str
    # The reports that a back end would take from the server.
    reports: Callable[[], list[bytes]]


@contextmanager
def listening(setup: Setup, serve: Callable[[socket.socket], object]) -> Iterator[int]:
    """Calls `serve` for each connection, and gives the port."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            # Many cases break the connection on purpose.
            with suppress(OSError):
                serve(self.request)

    with socketserver.ThreadingTCPServer((HOST, 0), Handler) as server:
        # With a small buffer, the kernel does not take the report for a server that stalls.
        server.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16_384)
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield server.server_address[1]
        finally:
            setup.case_ended.set()
            server.shutdown()


def secured(setup: Setup, connection: socket.socket) -> socket.socket:
    if setup.security is Security.PLAIN:
        return connection
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=setup.certificates.ca)
    context.load_cert_chain(setup.certificates.server)
    if setup.security is Security.CLIENT_CERTIFICATE:
        context.verify_mode = ssl.CERT_REQUIRED
    return context.wrap_socket(connection, server_side=True, suppress_ragged_eofs=False)


@contextmanager
def line_to(setup: Setup, port: int) -> Iterator[int]:
    """Gives `port` itself, or that of a relay to it which has the setup's fault."""

    def relay(client: socket.socket) -> None:
        def replies() -> None:
            with suppress(OSError):
                while data := server.recv(4096):
                    client.sendall(data)

        with client, socket.create_connection((HOST, port)) as server:
            replier = threading.Thread(target=replies)
            replier.start()
            try:
                passed = 0
                while passed < FAULT_AFTER and (data := client.recv(4096)):
                    server.sendall(data)
                    passed += len(data)
                if passed >= FAULT_AFTER:
                    setup.strike()
            finally:
                for end in (client, server):
                    end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                server.shutdown(socket.SHUT_RD)
                replier.join()

    if setup.fault is None:
        yield port
    else:
        with listening(setup, relay) as relay_port:
            yield relay_port


@contextmanager
def tcp(setup: Setup) -> Iterator[Site]:
    reports: list[bytes] = []

    def serve(connection: socket.socket) -> None:
        with secured(setup, connection) as stream:
            reports.append(b"".join(iter(lambda: stream.recv(65_536), b"")))

    with listening(setup, serve) as port, line_to(setup, port) as line:
        yield Site(f"{setup.scheme('tcp', 'tls')}://{HOST}:{line}", reports.copy)


@contextmanager
def http(setup: Setup) -> Iterator[Site]:
    reports: list[bytes] = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            # As real servers do, it refuses a login without reading the body.
            if self.headers["Authorization"] != "Basic " + b64encode(f"{USER}:{PASSWORD}".encode()).decode():
                self.send_error(401)
                return
            length = int(self.headers["Content-Length"])
            if len(body := self.rfile.read(length)) == length:
                reports.append(body)
                self.send_response(204)
                self.end_headers()

        def log_message(self, format: str, *args: Any) -> None:
            pass

    def serve(connection: socket.socket) -> None:
        no_server: Any = None
        with secured(setup, connection) as stream:
            Handler(stream, (HOST, 0), no_server)

    with listening(setup, serve) as port, line_to(setup, port) as line:
        yield Site(f"{setup.scheme('http', 'https')}://{USER}@{HOST}:{line}/in", reports.copy)


@contextmanager
def ftp(setup: Setup) -> Iterator[Site]:
    inbox = setup.folder / "in"
    inbox.mkdir()

    class FaultyFiles(filesystems.AbstractedFS):  # type: ignore[misc]
        def open(self, filename: str, mode: str) -> Any:
            file = super().open(filename, mode)
            write = file.write

            def write_until_fault(data: bytes) -> None:
                write(data[:FAULT_AFTER])
                file.flush()
                if file.tell() >= FAULT_AFTER:
                    setup.strike()
                    with socket.socket(fileno=os.dup(self.cmd_channel.socket.fileno())) as control:
                        control.shutdown(socket.SHUT_RDWR)
                    raise OSError("the line is dropped")

            if not setup.fault_struck.is_set():
                file.write = write_until_fault
            return file

    authorizer = authorizers.DummyAuthorizer()
    authorizer.add_user(USER, PASSWORD, str(setup.folder), "elrdw" if setup.fault is Fault.NO_RENAME else "elrdwf")
    settings: dict[str, Any] = {"authorizer": authorizer, "auth_failed_timeout": 0.001}
    if setup.fault in (Fault.STALL, Fault.DROP):
        settings["abstracted_fs"] = FaultyFiles
    if setup.security is not Security.PLAIN:
        context = SSL.Context(SSL.TLS_SERVER_METHOD)
        context.use_certificate_chain_file(setup.certificates.server)
        context.use_privatekey_file(setup.certificates.server)
        if setup.security is Security.CLIENT_CERTIFICATE:
            context.load_verify_locations(setup.certificates.ca)
            context.set_verify(SSL.VERIFY_PEER | SSL.VERIFY_FAIL_IF_NO_PEER_CERT)
        settings |= {"ssl_context": context, "tls_control_required": True, "tls_data_required": True}
    base = handlers.FTPHandler if setup.security is Security.PLAIN else handlers.TLS_FTPHandler
    server = servers.FTPServer((HOST, 0), type("Handler", (base,), settings), ioloop=ioloop.IOLoop())
    stop = threading.Event()

    def serve() -> None:
        while not stop.is_set():
            server.ioloop.loop(timeout=0.05, blocking=False)
        server.close_all()

    def reports() -> list[bytes]:
        # Only a broken transfer may leave its temporary file.
        may_stay = setup.fault_struck.is_set()
        return [path.read_bytes() for path in inbox.iterdir() if not (may_stay and path.suffix == ".part")]

    url = f"{setup.scheme('ftp', 'ftps')}://{USER}@{HOST}:{server.address[1]}/in"
    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield Site(url, reports)
    finally:
        setup.case_ended.set()
        stop.set()
        thread.join()


@contextmanager
def running(*command: str | Path, **streams: Any) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen(command, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def start_mosquitto(setup: Setup, stack: ExitStack) -> int:
    """Gives the broker's port. The check's own clients use the socket `broker` in the setup's folder."""
    passwords, configuration, log = (setup.folder / name for name in ("passwords", "mosquitto.conf", "log"))
    subprocess.run(["mosquitto_passwd", "-c", "-b", passwords, USER, PASSWORD], check=True)
    files = setup.certificates
    tls = [f"cafile {files.ca}", f"certfile {files.server}", f"keyfile {files.server}"]
    tls += ["require_certificate true"] if setup.security is Security.CLIENT_CERTIFICATE else []
    # Mosquitto cannot choose a port, and another program may take a free one before it does.
    for _ in range(5):
        with socket.create_server((HOST, 0)) as probe:
            port: int = probe.getsockname()[1]
        lines = [f"user {getpass.getuser()}", f"password_file {passwords}", f"listener 0 {setup.folder}/broker"]
        lines += [f"listener {port} {HOST}", *([] if setup.security is Security.PLAIN else tls)]
        configuration.write_text("\n".join(lines) + "\n")
        with log.open("wb") as output:
            broker = stack.enter_context(running("mosquitto", "-c", configuration, stderr=output))
        deadline = time.monotonic() + PATIENCE
        while broker.poll() is None and time.monotonic() < deadline:
            if " running" in log.read_text():
                return port
            time.sleep(0.02)
    raise RuntimeError(f"Mosquitto does not start: {log.read_text()}")


@contextmanager
def mqtt(setup: Setup) -> Iterator[Site]:
    def client(*command: str) -> bytes:
        shared = ["--unix", f"{setup.folder}/broker", "-u", USER, "-P", PASSWORD, "-q", "1", "-t", "site/meters"]
        return subprocess.check_output([*command, *shared], timeout=PATIENCE)

    # The broker keeps the messages for this subscriber while it is away.
    subscriber = ("mosquitto_sub", "--id", "back-end", "--disable-clean-session")

    def reports() -> list[bytes]:
        """The first message, unless that is the mark which is sent now."""
        client("mosquitto_pub", "-m", "mark")
        first = client(*subscriber, "-C", "1", "-N")
        return [] if first == b"mark" else [first]

    with ExitStack() as stack:
        line = stack.enter_context(line_to(setup, start_mosquitto(setup, stack)))
        client(*subscriber, "-E")
        yield Site(f"{setup.scheme('mqtt', 'mqtts')}://{USER}@{HOST}:{line}/site/meters", reports)
