"""Input in bulk: as a stream of readouts, or as one table."""

from collections.abc import Iterator
from datetime import tzinfo

from . import _sources
from ._decoder import Decoder
from ._errors import Error, OnError, as_warning, handle
from ._native import Reader, Readout, Table, TableBuilder
from ._sources import Source


def read(
    source: Source,
    *,
    decoder: Decoder | None = None,
    timezone: str | tzinfo | None = None,
    unpack_containers: bool = False,
    on_error: OnError = None,
) -> Iterator[Readout]:
    """Streams the readouts in whatever `mbus decode` takes.

    `source` is a path, a telegram line, a file's contents, an open file, or an iterable of those, in which
    bytes are one telegram. Times without an offset are clock times in `timezone`, an IANA name or a ZoneInfo.
    `unpack_containers` gives the telegrams that a wired receiver carries as readouts of their own.

    The first fault is raised. With `on_error`, each is given to that function, and reading goes on.
    """
    decoder = decoder or Decoder()
    reader = Reader(zone_name(timezone), unpack_containers, limit_unpacking=False)
    for name, part in _sources.parts(source):
        _sources.add(reader, name, part)
        for item in drain(reader, decoder):
            if isinstance(item, Readout):
                yield item
            else:
                handle(item, on_error)


def read_table(
    source: Source,
    *,
    decoder: Decoder | None = None,
    timezone: str | tzinfo | None = None,
    on_error: OnError = None,
) -> Table:
    """Reads what `read` takes into one row for each record, with the columns of the tool's CSV.

    With `on_error`, the good records before a bad one stay, and their column `error` has its kind.
    Without it, a contained telegram that fails is a warning, as it is no fault of the one around it.
    """
    decoder = decoder or Decoder()
    reader = Reader(zone_name(timezone), unpack_containers=False, limit_unpacking=True)
    builder = TableBuilder()
    for name, part in _sources.parts(source):
        _sources.add(reader, name, part)
        while True:
            with decoder._lock:
                pause = builder.fill(reader, decoder._receiver)
            if pause is None:
                break
            faults, contained_faults = pause
            for error in faults:
                handle(error, on_error)
            for error in contained_faults:
                handle(as_warning(error) if on_error is None else error, on_error)
    return builder.finish()


def drain(reader: Reader, decoder: Decoder) -> Iterator[Readout | Error]:
    while True:
        with decoder._lock:
            item = reader.next(decoder._receiver)
        if item is None:
            return
        yield item


def zone_name(timezone: str | tzinfo | None) -> str | None:
    return None if timezone is None else str(timezone)
