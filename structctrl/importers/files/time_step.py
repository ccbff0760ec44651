"""Find a model's time step among a file's variables. It decides which modes count as stable."""

from __future__ import annotations

import math
import re

from ..._text import printable
from ...errors import ModelError
from ...model.reading import read_entries
from .contents import Contents, field_name, struct_prefix
from .roles import Roles

# What scripts call a state matrix before and after sampling: Ac, A_cont; Ad, A_disc, Phi.
_CONTINUOUS_NAME = re.compile(r"a_?(c|ct|cont|continuous)", re.IGNORECASE)
_SAMPLED_NAME = re.compile(r"a_?(d|dt|dis|disc|discrete|k|z|zoh)|phi", re.IGNORECASE)


def find_time_step(contents: Contents, roles: Roles, notes: list[str]) -> tuple[str, float] | None:
    """Return the variable's name and the step. Only `Ts` is taken unasked: a `dt` is often that of a simulation."""
    if "dt" in roles.given:
        name = roles.given["dt"]
        return (name, _required_step(contents, name)) if name else None

    structs = roles.structs(contents)
    for name in structs.find({"ts"}):
        # Under a small t, anything but one number is more likely a list of times.
        if not contents.is_empty(name) and (field_name(name) != "ts" or _step(contents, name) is not None):
            if _step(contents, name) != 0 and (reason := _why_continuous(contents, roles)):
                shown = printable(name)
                notes.append(
                    f"{shown} was not taken for the time step, as {reason}; to take it, use names: dt={shown}."
                )
                return None
            return name, _required_step(contents, name)
    for name in structs.find({"dt"}) + structs.elsewhere({"ts"}):
        if _step(contents, name) or not contents.shapes_known:  # A table that got no role has not been read.
            shown = printable(name)
            notes.append(f"{shown} was not taken for the time step; if it is that, say so with names: dt={shown}.")
    return None


def _why_continuous(contents: Contents, roles: Roles) -> str | None:
    """A script that samples a plant leaves Ts beside the continuous matrices too. Return the sign of that, if any."""
    if "A" not in roles.taken:
        return "a model with a mass matrix is continuous"
    A_name = roles.taken["A"]
    if _SAMPLED_NAME.fullmatch(field_name(A_name)):
        return None
    if _CONTINUOUS_NAME.fullmatch(field_name(A_name)):
        return f"{printable(A_name)} is named as a continuous matrix"
    for other in contents.variables:
        is_beside_A = struct_prefix(other) == struct_prefix(A_name)
        is_sampled_matrix = _SAMPLED_NAME.fullmatch(field_name(other)) and contents.is_matrix(other)
        if is_beside_A and is_sampled_matrix and contents.shape(other) == contents.shape(A_name):
            return f"it seems to belong to {printable(other)}"
    return None


def _required_step(contents: Contents, name: str) -> float:
    step = _step(contents, name)
    if step is None:
        cause = f"{contents.describe(name)} is no time step, which is one positive number, 0 or -1"
        raise contents.ask_for_names(cause, "dt=…", "dt=None for continuous time")
    return step


def _step(contents: Contents, name: str) -> float | None:
    """The value as the `dt` of a system, or None if it cannot be one."""
    if not contents.is_matrix(name) or contents.shape(name) != (1, 1):
        return None
    try:
        entries = read_entries(name, contents.variables[name])
    except ModelError:
        return None
    if entries.has_symbols:
        return None
    value = complex(entries.to_array().item())
    if value == -1 or (entries.is_pattern and value):  # MATLAB's -1 and python-control's True leave the step open.
        return True
    return value.real if value.imag == 0 and 0 <= value.real < math.inf else None
