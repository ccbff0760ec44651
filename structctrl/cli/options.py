"""Turn the text of the parsed options into the arguments that the library takes."""

from __future__ import annotations

import argparse
import re
from typing import Any

from .._text import printable
from ..errors import ModelError
from ..model.data import Data
from ..model.labels import Labels
from ..requirements.names import positions


def names(args: argparse.Namespace) -> dict[str, str | None]:
    """--names, as `names` of `load`."""
    variables: dict[str, str | None] = {}
    for text in args.names:
        for item in re.split(r",(?=\s*\w+\s*=)", text):  # The name of a sheet may hold a comma.
            role, variable = _split_assignment("--names", item)
            variables[role] = None if variable.lower() == "none" else variable
    return variables


def values(args: argparse.Namespace) -> dict[str, Any]:
    """--param, --rtol and --atol, as keywords of `check_values`."""
    return {"params": _params(args) or None, "rtol": args.rtol, "atol": args.atol}


def _params(args: argparse.Namespace) -> dict[str, Any]:
    if not args.param:
        return {}
    from ..importers.files.expression_parser import parse  # Only here, since it loads sympy.

    try:
        assignments = (_split_assignment("--param", text) for text in args.param)
        return {name: parse(value) for name, value in assignments}
    except ModelError as error:
        raise ModelError(f"--param: {error}") from None


def part_costs(args: argparse.Namespace, data: Data) -> dict[str, float] | None:
    """--cost, on top of the prices in [parts]."""
    if not args.cost:
        return None
    assignments = (_split_assignment("--cost", text) for text in args.cost)
    given = {name: _price(price) for name, price in assignments}
    stored = data.design.get("part_costs", {})
    if stored:  # A pattern on the command line outranks a name in the file.
        parts = Labels.of("part", list(data.design["parts"]))
        repriced = parts.pick(positions("--cost", list(given), parts))
        stored = {name: price for name, price in stored.items() if name not in repriced}
    return {**stored, **given}


def design(args: argparse.Namespace, data: Data) -> dict[str, Any]:
    """Keywords of `propose_couplings`. An option that was not given is left out, so the model's own setting holds."""
    keywords: dict[str, Any] = {}
    if args.time_limit is not None:
        keywords["time_limit"] = args.time_limit
    if args.into:
        keywords["into"] = args.into
    if args.fixed:
        keywords["fixed"] = [label for label in args.fixed if label]  # So --fixed "" fixes none.
    if args.allow:
        keywords["allowed"] = [_place(data, text) for text in args.allow]
    if args.cost:
        assignments = (_split_assignment("--cost", text) for text in args.cost)
        keywords["cost"] = {_place(data, place): _price(price) for place, price in assignments}
    return keywords


def _split_assignment(option: str, text: str) -> tuple[str, str]:
    # At the last "=", since a label may hold one and a value does not.
    name, equals_sign, value = text.rpartition("=")
    if not equals_sign or not name.strip() or not value.strip():
        raise ModelError(f'{option} needs name=value, not "{printable(text)}".')
    return name.strip(), value.strip()


def _place(data: Data, text: str) -> str | tuple[str, str]:
    """Read EQ:VAR as a pair of labels, and anything else as one label. Labels may hold colons themselves."""
    if ":" not in text or text in data.equations.all or text in data.states.all:
        return text
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == ":"]
    for equation, variable in splits:
        if equation in data.equations.all:
            return equation, variable
    return splits[0]  # The library will refuse it, and suggest the nearest label.


def _price(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ModelError(f'--cost needs a number as the price, not "{printable(text)}".') from None
