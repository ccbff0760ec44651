"""What model files and saved systems share: the format number, and the table of what may be built."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._text import printable, suggestion
from ...errors import ModelError
from ...model.data import Data
from ...model.design_options import DESIGN_KEYS, read_into, read_pair, read_price
from ...model.saving import FORMAT
from ...model.system import DescriptorSystem, data_of, system_from


def check_keys(table: Mapping[str, Any], known: Collection[str], place: str) -> None:
    """Refuse an unknown key, since a mistyped one would otherwise be ignored in silence."""
    for key in table:
        if key not in known:
            raise ModelError(f'{place} has the unknown key "{printable(key)}". {suggestion(key, known)}')


def check_format(table: Mapping[str, Any]) -> None:
    """Refuse a file of another format. One that names no format is taken to have the present one."""
    version = table.get("format", FORMAT)
    if version != FORMAT:
        is_newer = isinstance(version, int) and version > FORMAT
        remedy = "upgrade structctrl" if is_newer else f"write format as {FORMAT}"
        raise ModelError(f"The file has format {printable(repr(version))}, but this release reads {FORMAT}: {remedy}.")


def with_design(system: DescriptorSystem, table: Any) -> DescriptorSystem:
    """Keep the table as the system's default options for proposals; `fixed` joins the system's own."""
    if not isinstance(table, dict):
        raise ModelError("design must be a table with some of into, fixed, allowed and cost.")
    check_keys(table, ("fixed", *DESIGN_KEYS), "design")
    data = data_of(system)
    design: dict[str, Any] = {}
    if "into" in table:
        design["into"] = read_into(table["into"], stored=True)
    if "allowed" in table:
        design["allowed"] = _read_allowed(data, table["allowed"])
    if "cost" in table:
        design["cost"] = _read_cost(data, table["cost"])
    fixed = np.union1d(data.fixed, data.equations.indices(table.get("fixed", ()), "design: fixed"))
    return system_from(replace(data, design=design, fixed=fixed))


def _read_allowed(data: Data, allowed: Any) -> tuple[str | tuple[str, str], ...]:
    if not _is_list_of_lists(allowed, lengths=(2,)):
        raise ModelError('design: allowed must be a list of pairs, as in [["cart2", "F"]].')
    return tuple(_as_labels(data, pair) for pair in allowed)


def _read_cost(data: Data, cost: Any) -> dict[str | tuple[str, str], float]:
    prices = {}
    for *names, price in _cost_lines(cost):
        key = _as_labels(data, names)
        # JSON has no infinity, so a saved system holds it as text.
        prices[key] = read_price(key, math.inf if price == "inf" else price, stored=True)
    return prices


def _cost_lines(cost: Any) -> list[list[Any]]:
    """Bring every form of the table to lines of [equation, price] or [equation, variable, price]."""
    if _is_list_of_lists(cost, lengths=(2, 3)):
        return list(cost)
    if not isinstance(cost, dict):
        raise ModelError('design: cost must be a table such as {cart2 = 3}, or a list such as [["cart2", "F", 3]].')
    lines = []
    for equation, value in cost.items():
        if isinstance(value, dict):
            lines += [[equation, variable, price] for variable, price in value.items()]
        else:
            lines.append([equation, value])
    return lines


def _is_list_of_lists(value: Any, lengths: tuple[int, ...]) -> bool:
    return isinstance(value, list) and all(isinstance(item, list) and len(item) in lengths for item in value)


def _as_labels(data: Data, names: list[Any]) -> str | tuple[str, str]:
    """An equation or an (equation, variable) pair by its labels, though the file may give indices."""
    if len(names) == 1:
        return data.equations.label(data.equations.index(names[0], "design"))
    row, column = read_pair(data, names, "design")
    return data.equations.label(row), data.columns.label(column)
