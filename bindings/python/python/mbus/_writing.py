"""Readouts as a gateway's report."""

from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo
from typing import Literal, TypeAlias

from . import _sources
from ._decoder import Decoder
from ._errors import Error, OnError, handle
from ._native import Reader, Readout, Report
from ._reading import drain, zone_name
from ._sources import Single

GatewayRow: TypeAlias = tuple[str, str] | tuple[datetime | str, int | str, str]


def write_report(
    template: str | int,
    readouts: Readout | Single | Iterable[Readout | Single] | Iterable[GatewayRow],
    *,
    serial: str | None = None,
    time: datetime | str | None = None,
    timezone: str | tzinfo | None = None,
    decimal_separator: Literal["point", "comma", ".", ","] | None = None,
    encoding: str | None = None,
    obis: bool = False,
    decoder: Decoder | None = None,
    on_error: OnError = None,
) -> bytes:
    """The bytes that `mbus report` prints for a template such as "2112" or "csv-3", with its flags.

    `readouts` may also be, or hold, whatever `read` takes, which `decoder` then reads. An event or a status
    template takes rows of (key, value) instead, and a log template rows of (time, level, message).

    The first fault is raised. With `on_error`, each is given to that function, and the rest is written.
    """
    time_text = None if time is None else str(time)
    report = Report(str(template), serial, time_text, zone_name(timezone), decimal_separator, encoding, obis)
    if report.takes_readouts():
        for error in _add_readouts(report, readouts, decoder or Decoder()):
            handle(error, on_error)
    else:
        _add_gateway_rows(report, readouts)
    contents, errors = report.finish()
    for error in errors:
        handle(error, on_error)
    return contents


def _add_readouts(report: Report, source: object, decoder: Decoder) -> Iterator[Error]:
    reader = Reader(timezone=None, unpack_containers=False, limit_unpacking=True)
    for name, part in _sources.parts(source):
        if isinstance(part, Readout):
            yield from report.add(part)
            continue
        _sources.add(reader, name, part)
        for item in drain(reader, decoder):
            if isinstance(item, Readout):
                yield from report.add(item)
            elif item.readout is not None:
                # The report knows whether the fault costs it anything: a raw one needs no key.
                yield from report.add(item.readout)
            else:
                yield item


def _add_gateway_rows(report: Report, rows: object) -> None:
    for name, row in _sources.parts(rows):
        match row:
            case (key, value):
                report.add_key_value(str(key), str(value))
            case (time, level, message):
                report.add_log(str(time), str(level), str(message))
            case _:
                raise TypeError(f"{name}: this template takes rows of (key, value) or (time, level, message)")
