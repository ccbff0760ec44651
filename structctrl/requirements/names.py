"""Find the names of the requirements in a model, and refuse contradictions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._text import listing, printable, suggestion
from ..errors import ModelError
from ..graph.csr import Floats, Ints
from ..model.data import Data
from ..model.labels import Labels
from .needs import Requirements


class Asked(NamedTuple):
    """Indices. In the first three the outputs follow the variables, and in `biases` they follow the inputs."""

    steer: Ints
    estimate: Ints
    hold: Ints
    ignore: Ints
    biases: Ints
    limits: Floats  # For each input: lowest, at the operating point, highest. Infinite where there are none.


def find_names(needs: Requirements, data: Data) -> Asked:
    ignore, disturbances = (positions(key, getattr(needs, key), data.states) for key in ("ignore", "disturbances"))
    excluded = {"ignore": ignore, "disturbances": disturbances}
    is_left_open = not (needs.steer or needs.estimate or needs.hold)

    def named(key: str, has_ports: bool, *exclusions: str) -> Ints:
        names = getattr(needs, key)
        if names is True or (names is None and is_left_open and has_ports):
            found = np.arange(data.states.size)
        else:
            found = positions(key, names or (), data.states, data.outputs)
            for other in exclusions:
                _refuse_contradiction(key, names or (), other, excluded[other], data.states)
        left = found[~np.isin(found, np.concatenate([excluded[other] for other in exclusions]))]
        if names and len(found) and not len(left):
            raise ModelError(f"All that {key} names is in {' or '.join(exclusions)}: take it out of one of them.")
        return left

    asked = Asked(
        steer=named("steer", bool(data.inputs.size), "ignore", "disturbances"),
        estimate=named("estimate", bool(data.outputs.size), "ignore"),
        hold=named("hold", False, "ignore", "disturbances"),
        ignore=ignore,
        biases=positions("biases", needs.biases, data.inputs, data.outputs),
        limits=np.tile([-np.inf, 0, np.inf], (data.inputs.size, 1)),
    )
    if not (len(asked.steer) or len(asked.estimate) or len(asked.hold)):
        raise ModelError("The requirements ask nothing of this model: name variables in steer, estimate or hold.")
    for name, values in (needs.limits or {}).items():
        asked.limits[positions("limits", [name], data.inputs)] = values
    return asked


def positions(option: str, names: Sequence[Any], *kinds: Labels) -> Ints:
    """Where the names stand among these labels in a row. A name that is no label is a pattern with * and ?."""
    found: list[int] = []
    for name in names:
        found += [kinds[0].index(name, option)] if isinstance(name, int) else _matches(option, name, kinds)
    return np.array(list(dict.fromkeys(found)), int)


def _matches(option: str, name: str, kinds: Sequence[Labels]) -> list[int]:
    """Of the first kind that has any, since an output often bears the name of the variable that it measures."""
    # An atomic group for each star keeps the match from backtracking.
    first, *others = (re.escape(piece).replace(r"\?", ".") for piece in name.split("*"))
    middle = "".join(f"(?>.*?{piece})" for piece in others[:-1])
    pattern = re.compile(first + middle + "".join(f".*{piece}" for piece in others[-1:]), re.DOTALL)
    for fits in (name.__eq__, pattern.fullmatch):
        offset = 0
        for labels in kinds:
            if found := [offset + index for index, label in enumerate(labels.all) if fits(label)]:
                return found
            offset += labels.size
    nouns = " or ".join(labels.noun for labels in kinds)
    known = [label for labels in kinds for label in labels.all]
    raise ModelError(f'{option}: no {nouns} is called "{printable(name)}". {suggestion(name, known)}')


def _refuse_contradiction(key: str, names: Sequence[Any], other: str, excluded: Ints, states: Labels) -> None:
    """A pattern only leaves out what is excluded. A name that is spelt out contradicts it."""
    if both := [states.label(index) for index in excluded.tolist() if index in names or states.label(index) in names]:
        raise ModelError(f"Both {key} and {other} name {listing(both)}: take each out of one of them.")
