"""Write a system to .json or .mat (docs/formats.md). `load` reads both back.

In JSON a value is a number, true for a bare pattern, {"real": ..., "imag": ...}, or an expression as nested lists, such
as ["*", ["rational", -1, 1], ["symbol", "k", {}]]. Files of every released format must keep opening.
"""

from __future__ import annotations

import io
import json
import math
import warnings
from pathlib import Path
from typing import Any

from .._files import write_whole
from .._text import printable
from ..errors import ModelError
from .data import Data
from .design_options import DESIGN_KEYS
from .entries import Entries

FORMAT = 1


def save(data: Data, path: Path) -> None:
    """Write the format that the ending of `path` names."""
    writers = {".json": _as_json, ".mat": _as_matlab}
    if path.suffix.lower() not in writers:
        raise ModelError(f"{printable(path)}: a system is saved as .json or .mat; choose one of these endings.")
    write_whole(path, writers[path.suffix.lower()](data))


def _description(data: Data) -> dict[str, Any]:
    """All but the matrices."""
    description: dict[str, Any] = {"format": FORMAT, "name": data.name, "dt": data.dt, "tol": data.tol}
    description |= {key: labels.all for key, labels in data.labels.items() if labels.given}
    description |= {"fixed": data.equations.pick(data.fixed), "notes": data.notes}
    if data.cautions:
        description["cautions"] = data.cautions
    if design := {key: data.design[key] for key in DESIGN_KEYS if key in data.design}:
        if "cost" in design:
            design["cost"] = [_price_as_list(place, price) for place, price in design["cost"].items()]
        description["design"] = design
    if "requirements" in data.design:
        description["requirements"] = _without_infinity(data.design["requirements"])
    if "parts" in data.design:
        prices = data.design.get("part_costs", {})
        description["parts"] = {name: _part(has, prices.get(name)) for name, has in data.design["parts"].items()}
    if data.accuracy:
        description["accuracy"] = data.accuracy.to_saved()
    return description


def _price_as_list(place: str | tuple[str, str], price: float) -> list[Any]:
    """The one or two labels, and then the price. JSON has no pairs as keys."""
    labels = list(place) if isinstance(place, tuple) else [place]
    return [*labels, _without_infinity(price)]


def _part(has: Any, price: float | None) -> dict[str, Any]:
    """As in a [parts] table."""
    if isinstance(has, dict):
        has = [[*place, value] for place, value in has.items()]
    return {"has": has} if price is None else {"has": has, "cost": _without_infinity(price)}


def _without_infinity(value: Any) -> Any:
    """JSON has none, so it is written as text."""
    if isinstance(value, dict):
        return {key: _without_infinity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_infinity(item) for item in value]
    return str(value) if value in (math.inf, -math.inf) else value


def _as_json(data: Data) -> bytes:
    matrices = {name: _json_matrix(name, entries) for name, entries in data.matrices_and_D.items()}
    contents = _description(data) | matrices
    # One key a line: readable, and far shorter than one number a line.
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in contents.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _json_matrix(name: str, entries: Entries) -> dict[str, Any]:
    items = entries.items()
    if entries.is_sympy:
        items = [(r, c, _exact_tree(f"{name}[{r}, {c}]", value)) for r, c, value in items]
    elif entries.values.dtype == complex:
        items = [(r, c, {"real": value.real, "imag": value.imag}) for r, c, value in items]
    return {"shape": entries.shape, "dense": entries.dense, "entries": items}


def _exact_tree(place: str, expression: Any) -> list[Any]:
    """The expression as nested lists. It is read back at once, so that no file is written that cannot be opened."""
    from .symbolic.expression_tree import from_tree, to_tree

    try:
        tree = to_tree(expression)
        back = from_tree(tree)
        if back != expression and back != expression.doit():
            raise ModelError("it would not read back the same")
    except ModelError as error:
        raise ModelError(f"A .json file cannot hold {place}: {error}. Put a symbol in its place.") from None
    return tree


def _as_matlab(data: Data) -> bytes:
    from scipy.io import savemat

    contents: dict[str, Any] = {"structctrl": json.dumps(_description(data))}
    for name, entries in data.matrices_and_D.items():
        if entries.has_symbols:
            raise ModelError(f"A .mat file cannot hold the symbols in {name}: save as .json.")
        values = entries.numbers()
        underflows = not values.all()
        overflows = not (abs(values) < math.inf).all()
        if underflows or overflows:
            raise ModelError(f"A .mat file cannot hold {name}, whose entries lie beyond floating point: save as .json.")
        if entries.is_sympy and _rounds(entries):
            warnings.warn(f"A .mat file rounds the exact numbers in {name}; .json keeps them.", stacklevel=4)
        matlab_name = "E" if name == "K" else name  # As in MATLAB's dss.
        contents[matlab_name] = entries.to_array() if entries.dense else entries.graph.to_sparse(values).tocsc()
    stream = io.BytesIO()
    savemat(stream, contents, do_compression=True)
    return stream.getvalue()


def _rounds(entries: Entries) -> bool:
    """Whether floating point changes any of the sympy numbers."""
    import sympy

    for exact, rounded in zip(entries.values, entries.numbers().tolist(), strict=True):
        if exact - sympy.Rational(rounded.real) - sympy.I * sympy.Rational(rounded.imag) != 0:
            return True
    return False
