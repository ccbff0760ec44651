"""The [requirements] and [parts] tables (docs/formats.md), of a model's file or of a TOML file of their own.

Only their form is checked here. Their fields and names are checked when a question uses them.
"""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._text import printable
from ...errors import ModelError
from ...model.design_options import read_price
from ...model.system import DescriptorSystem, data_of, system_from
from .design_table import check_format, check_keys
from .text import decoding_as
from .toml_text import parse_toml, read_toml_text

TABLES = ("requirements", "parts")
_NUMBERS = ("decay", "damping", "spare", "authority")
_INFINITE = {"inf": math.inf, "-inf": -math.inf}  # JSON has no infinity, so a saved system holds it as text.


def load_tables(path: str | os.PathLike[str], encoding: str | None = None) -> dict[str, Any]:
    """Read a file that holds only these tables."""
    try:
        with decoding_as(encoding):
            document = parse_toml(read_toml_text(Path(os.path.expanduser(path)), []))
            if not document.keys() & set(TABLES):
                check_keys({key: None for key in document if isinstance(document[key], dict)}, TABLES, "The file")
                raise ModelError("The file needs a line [requirements] or [parts], above what belongs to it.")
            check_format(document)
            check_keys(document, ("format", *TABLES), "The file")
            return read_tables(document)
    except ModelError as error:
        raise ModelError(f"{printable(path)}: {error}") from None
    except OSError as error:
        raise ModelError(f"{printable(path)} cannot be read: {error.strerror or error}.") from error


def read_tables(document: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the document has, as entries of `Data.design`."""
    tables: dict[str, Any] = {}
    if "requirements" in document:
        tables["requirements"] = _read_requirements(document["requirements"])
    if "parts" in document:
        if not isinstance(document["parts"], dict):
            raise ModelError("parts must be a table: write [parts], and below it one part on each line.")
        read = {name: _read_part(name, given) for name, given in document["parts"].items()}
        tables["parts"] = {name: contents for name, (contents, _) in read.items()}
        tables["part_costs"] = {name: price for name, (_, price) in read.items() if price is not None}
    return tables


def with_tables(system: DescriptorSystem, tables: Mapping[str, Any]) -> DescriptorSystem:
    """Each of these tables takes the place of the system's own."""
    data = data_of(system)
    return system_from(replace(data, design={**data.design, **tables})) if tables else system


def _read_requirements(table: Any) -> str | dict[str, Any]:
    if isinstance(table, str):  # The name of a goal.
        return table
    if not isinstance(table, dict):
        raise ModelError('requirements must be a table: write [requirements], and below it lines like hold = ["v"].')
    fields = {}
    for key, value in table.items():
        if key == "limits" and isinstance(value, dict):
            fields[key] = {name: _read_range(name, given) for name, given in value.items()}
        elif key in _NUMBERS and isinstance(value, str):
            raise ModelError(f"requirements: {key} is text: write a number, without quotes.")
        elif all(map(_is_plain, value if isinstance(value, list) else [value])):
            fields[key] = value
        else:
            raise ModelError(
                f"requirements: {printable(key)} must be a finite number, true, a name or a list of names."
            )
    return fields


def _read_range(name: str, given: Any) -> list[float]:
    ends = [_with_infinity(end) for end in given] if isinstance(given, list) else []
    if not ends or not all(isinstance(end, int | float) and end == end for end in ends):  # NaN equals nothing.
        raise ModelError(
            f"requirements: the limits of {printable(name)} must be numbers, as in thrust = [0, 2.45, 6]. "
            "A name with a dot goes in quotes."
        )
    return ends


def _read_part(name: str, given: Any) -> tuple[Any, float | None]:
    """What `parts` of `choose_parts` takes for it, and its price."""
    place = f'part "{printable(name)}"'
    price = None
    if isinstance(given, dict):
        check_keys(given, ("has", "cost"), place)
        price = read_price(name, _with_infinity(given["cost"])) if "cost" in given else None
        given = given.get("has", name)
    items = given if isinstance(given, list) else [given]
    if all(isinstance(item, str) for item in items):
        return items, price
    if not all(map(_is_an_entry, items)):
        raise ModelError(
            f'{place}: give names in quotes, as in ["ax", "ay"], or the entries of a link, as in '
            '[["east", "T2", 1], ["west", "T2", -1]]. A price goes in {has = ..., cost = 3}.'
        )
    entries = {(equation, variable): value for equation, variable, value in items}
    if len(entries) < len(items):
        raise ModelError(f"{place} has two entries for one equation and variable: add them up.")
    return entries, price


def _is_an_entry(item: Any) -> bool:
    match item:
        case [str(), str(), int() | float() as value]:
            return not isinstance(value, bool) and _is_plain(value)
    return False


def _is_plain(value: Any) -> bool:
    """What a saved system can hold. TOML also has dates, inf and nan."""
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def _with_infinity(value: Any) -> Any:
    return _INFINITE.get(value, value) if isinstance(value, str) else value
