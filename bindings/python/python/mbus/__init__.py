"""Wired and wireless M-Bus: exact readings from meters' telegrams, and gateways' reports.

>>> import mbus
>>> mbus.decode("6806066808017801162ac216").current("volume", "l")
Decimal('42000')
"""

from ._decoder import Decoder, decode
from ._errors import Error, InputWarning
from ._native import VERSION as _VERSION
from ._native import ProfileEntry, Readout, Record, Table
from ._reading import read, read_table
from ._writing import write_report

__version__ = _VERSION
__all__ = [
    "Decoder",
    "Error",
    "InputWarning",
    "ProfileEntry",
    "Readout",
    "Record",
    "Table",
    "decode",
    "read",
    "read_table",
    "write_report",
]
