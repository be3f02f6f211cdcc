"""How `to_dict` reads the tool's JSON."""

import json
from decimal import Decimal

parse = json.JSONDecoder(parse_float=Decimal).decode
