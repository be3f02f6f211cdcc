"""Faults and warnings, and what becomes of them in bulk."""

import warnings
from collections.abc import Callable
from typing import TypeAlias

from ._native import Readout


class Error(ValueError):
    """A fault in a telegram, a file or an argument. It never holds a key."""

    __module__ = "mbus"

    kind: str
    """The tool's name for the cause, such as "missing-key". A wrong argument is "argument"."""
    message: str
    """The cause in words, without the place."""
    offset: int | None
    """The byte of the telegram at which it was found."""
    meter: str | None
    """The ID of the meter that the telegram or row claims to be of."""
    source: str | None
    """The file."""
    line: int | None
    """The line in that file, from 1."""
    readout: Readout | None
    """What could be read all the same, such as the records before a bad one."""

    def __init__(
        self,
        text: str,
        *,
        kind: str = "argument",
        message: str | None = None,
        offset: int | None = None,
        meter: str | None = None,
        source: str | None = None,
        line: int | None = None,
        readout: Readout | None = None,
    ) -> None:
        super().__init__(text)
        self.kind = kind
        self.message = text if message is None else message
        self.offset = offset
        self.meter = meter
        self.source = source
        self.line = line
        self.readout = readout


class InputWarning(Error, UserWarning):
    """Something that a person should know, such as that a file is empty."""

    __module__ = "mbus"


OnError: TypeAlias = Callable[[Error], object] | None


def handle(error: Error, on_error: OnError) -> None:
    """Warns, raises or hands over, on behalf of the public function that calls this."""
    if isinstance(error, InputWarning):
        warnings.warn(error, stacklevel=3)
    elif on_error is None:
        raise error
    else:
        on_error(error)


def as_warning(error: Error) -> InputWarning:
    return InputWarning(str(error), **vars(error))
