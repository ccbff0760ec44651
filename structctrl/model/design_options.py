"""Validate what may be built, whether it comes as arguments or from a file's [design] table."""

from __future__ import annotations

import math
import numbers
from typing import Any

from ..errors import ModelError
from .data import Data

DESIGN_KEYS = ("into", "allowed", "cost")  # What a [design] table leaves in `Data.design`.

# Between these limits, sums and ratios of prices stay far from the ends of floating point.
_LEAST_PRICE = 1e-100
_GREATEST_PRICE = 1e100


def read_into(into: Any, *, stored: bool = False) -> str:
    """The matrices that may change. `stored` says that the value comes from a file."""
    if not isinstance(into, str) or into not in ("AB", "A", "B"):
        raise ModelError(f'{_place(stored)}into is {into!r}: give "AB", "A" or "B".')
    return into


def read_price(key: Any, price: Any, *, stored: bool = False) -> float:
    """The price of `key`, an equation or a pair. Infinity forbids.

    Format 1 lets a file hold any small positive price. So a `stored` one below the limit is let through here,
    and refused when a proposal comes to use it.
    """
    is_number = isinstance(price, numbers.Real) and not isinstance(price, bool)
    if not (is_number and price > 0):
        remedy = "give a positive number, or inf to forbid it"
    elif _is_within_limits(price, least=0 if stored else _LEAST_PRICE):
        return float(price)
    else:
        remedy = "keep costs between 1e-100 and 1e100, or give inf"
    raise ModelError(f"{_place(stored)}cost of {key!r} is {price!r}: {remedy}.")


def read_pair(data: Data, pair: Any, option: str) -> tuple[int, int]:
    """The position in [A | B] of an (equation, variable) pair that was given in `option`."""
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ModelError(f"{option}: {pair!r} is no (equation, variable) pair; give a list of such pairs.")
    equation, variable = pair
    return data.equations.index(equation, option), data.columns.index(variable, option)


def design_that_applies(data: Data) -> dict[str, Any]:
    """The [design] table, without its couplings from inputs that the model has since lost."""

    def exists(place: str | tuple[str, str]) -> bool:
        return isinstance(place, str) or place[1] in columns

    columns = set(data.columns.all)
    design = {key: data.design[key] for key in DESIGN_KEYS if key in data.design}
    if "allowed" in design:
        design["allowed"] = tuple(filter(exists, design["allowed"]))
    if "cost" in design:
        design["cost"] = {place: price for place, price in design["cost"].items() if exists(place)}
    return design


def _is_within_limits(price: Any, least: float) -> bool:
    try:
        value = float(price)
    except OverflowError:  # An integer beyond floating point.
        return False
    return least <= value <= _GREATEST_PRICE or value == math.inf


def _place(stored: bool) -> str:
    return "design: " if stored else ""
