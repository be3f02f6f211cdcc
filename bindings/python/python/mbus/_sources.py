"""What a caller may give as input, and how each kind goes to a reader."""

import io
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeAlias

from ._decoder import Bytes
from ._native import Reader

CHUNK_SIZE = 1 << 16


class Stream(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


Single: TypeAlias = str | os.PathLike[str] | Bytes | Stream
Source: TypeAlias = Single | Iterable[Single]


def parts(source: object) -> Iterator[tuple[str, object]]:
    """Each input of a source, with the name that messages give it unless it has its own."""
    if isinstance(source, (str, Bytes)) or hasattr(source, "read") or not isinstance(source, Iterable):
        yield "input", source
        return
    for number, part in enumerate(source, 1):
        # Bytes in a list are one telegram, while bytes alone are a whole file.
        yield f"item {number}", part.hex().encode() + b"\n" if isinstance(part, Bytes) else part


def add(reader: Reader, name: str, part: object) -> None:
    if isinstance(part, os.PathLike):
        reader.add_path(part)
    elif isinstance(part, str) and "\n" not in part:
        reader.add_argument(name, part)
    elif isinstance(part, str):
        reader.add_stream(name, _chunks(io.StringIO(part).read))
    elif isinstance(part, Bytes):
        reader.add_stream(name, _chunks(io.BytesIO(part).read))
    elif hasattr(part, "read"):
        own_name = getattr(part, "name", None)
        # `read` waits for a whole chunk, which would hold back the lines of a pipe.
        method = part.readline if isinstance(part, io.TextIOWrapper) else getattr(part, "read1", part.read)
        reader.add_stream(own_name if own_name and isinstance(own_name, str) else name, _chunks(method))
    else:
        raise TypeError(
            f"{name}: expected a path, a telegram, bytes or an open file, not {type(part).__name__}"
        )


def _chunks(read: Callable[[int], bytes | str]) -> Callable[[], bytes]:
    def next_chunk() -> bytes:
        chunk = read(CHUNK_SIZE)
        return chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk

    return next_chunk
