"""Single telegrams, and the decoder that keeps keys and state."""

import os
import threading
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from ._errors import OnError, handle
from ._native import Readout, Receiver

Bytes: TypeAlias = bytes | bytearray | memoryview
Key: TypeAlias = str | Bytes
Meters: TypeAlias = str | os.PathLike[str] | Mapping[str, Key]


class Decoder:
    """Keys, options, and what is remembered between telegrams: fragments, layouts and counters.

    `key` serves every meter that has none in `meters`, which is a meters file or maps IDs to keys.
    A bad row of that file is raised, or given to `on_error`. The rest are the tool's flags.

    Threads that share a decoder take turns. Its pickle holds the keys and what `save` gives.
    """

    __module__ = "mbus"

    def __init__(
        self,
        key: Key | None = None,
        *,
        meters: Meters | None = None,
        require: Literal["decrypted", "authenticated"] | None = None,
        reject_replays: bool = False,
        assume_decrypted: bool = False,
        lenient: bool = False,
        framing: Literal["auto", "wired", "stored", "a", "b", "stripped", "records"] = "auto",
        skip: int = 0,
        vendors: bool = True,
        on_error: OnError = None,
    ) -> None:
        own_key = None if key is None else _text_or_bytes(key)
        self._settings = (own_key, framing, skip, lenient, assume_decrypted, require, reject_replays, vendors)
        self._receiver = Receiver(*self._settings)
        # A stream that calls back into the decoder that reads it then gets an error, and no deadlock.
        self._lock = threading.RLock()
        if meters is None:
            return
        if isinstance(meters, Mapping):
            rows = [(meter, _text_or_bytes(key), None, None, None) for meter, key in meters.items()]
            self._receiver.set_meters(rows)
        else:
            for error in self._receiver.open_meters(meters):
                handle(error, on_error)

    def decode(
        self, data: str | Bytes, *, time: datetime | str | None = None, rssi: int | None = None
    ) -> Readout:
        """Reads a telegram's bytes, or any line that the tool takes. `time` and `rssi` are its arrival's."""
        with self._lock:
            return self._receiver.receive(_text_or_bytes(data), None if time is None else str(time), rssi)

    def explain(self, readout: Readout) -> str | None:
        """Each range of a readout's bytes beside its meaning, if it came from a telegram."""
        with self._lock:
            return self._receiver.explain(readout)

    def save(self) -> bytes:
        """The message counters and the layouts of compact frames, without any key."""
        with self._lock:
            return self._receiver.save()

    def restore(self, state: bytes) -> None:
        """Takes up what `save` gave, in this release or an earlier one."""
        with self._lock:
            self._receiver.restore(state)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return {"settings": self._settings, "meters": self._receiver.meters(), "state": self.save()}

    def __setstate__(self, pickled: dict[str, Any]) -> None:
        self._settings = pickled["settings"]
        self._receiver = Receiver(*self._settings)
        self._lock = threading.RLock()
        self._receiver.set_meters(pickled["meters"])
        self.restore(pickled["state"])


class Options(TypedDict, total=False):
    """The keywords of `Decoder` that bear on a single telegram."""

    meters: Meters | None
    require: Literal["decrypted", "authenticated"] | None
    assume_decrypted: bool
    lenient: bool
    framing: Literal["auto", "wired", "stored", "a", "b", "stripped", "records"]
    skip: int
    vendors: bool


def decode(data: str | Bytes, key: Key | None = None, **options: Unpack[Options]) -> Readout:
    """Reads a telegram's bytes, or any line that the tool takes. The options are those of `Decoder`.

    Nothing is remembered between calls, so fragments, compact frames and replays need a `Decoder`.
    """
    if "reject_replays" in options:
        raise TypeError("reject_replays needs a Decoder, which remembers the counters")
    return Decoder(key, **options).decode(data)


def _text_or_bytes(value: str | Bytes) -> str | bytes:
    if isinstance(value, (str, bytes)):
        return value
    try:
        return memoryview(value).tobytes()
    except TypeError:
        raise TypeError(f"expected str or bytes, not {type(value).__name__}") from None
