"""What a link could do at best, and the gains that are tried for it.

A link A + g·b cᵀ is a feedback to an actuator b, and feedback moves no lost mode. So it restores at most what that
actuator would, and for the outputs what the sensor cᵀ would.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...graph.csr import Ints
from ...model.data import Data
from ...requirements.operating_point import StandIns
from ...requirements.parts import Link
from ...requirements.plants import Case, Plants
from ...values.tolerances import CLEAR_OF_NOISE, ROUNDING

_SIZES = (1, 0.3, 3, 0.1, 10, 0.03, 30, 100, 1000)  # Of the gains, in turn. Only some may make a mode decay.
_GOLDEN = (math.sqrt(5) - 1) / 2


def stand_ins(plants: Plants, names: list[str]) -> tuple[dict[Case, StandIns], dict[bool, Ints]]:
    """Those actuators and sensors at each operating point. Also return which link each belongs to, by its position."""
    found: dict[bool, dict[Case, list[dict[int, Any]]]] = {
        dual: {case: [] for case in plants.links} for dual in (False, True)
    }
    owners: dict[bool, list[int]] = {False: [], True: []}
    for dual, of_side in found.items():
        for number, name in enumerate(names):
            vectors = {case: _spanning(links[name], dual) for case, links in plants.links.items()}
            most = max(map(len, vectors.values()))
            owners[dual] += [number] * most
            for case, own in vectors.items():
                of_side[case] += own + [{}] * (most - len(own))
    return (
        {case: StandIns(found[False][case], found[True][case]) for case in plants.links},
        {dual: np.array(numbers, int) for dual, numbers in owners.items()},
    )


def trial_gains(plants: Plants, names: list[str]) -> Iterator[dict[str, float]]:
    """Gains of two digits that suit the model. They differ from link to link, since equal ones can keep a symmetry."""
    usual = {name: _usual_gain(plants, name) for name in names if name not in plants.gains}
    for attempt, size in enumerate(_SIZES if usual else _SIZES[:1]):
        factors = 0.6 + 0.8 * (_GOLDEN * (np.arange(len(usual)) + 1) * (attempt + 1) % 1)
        gains = {name: float(f"{size * factor * usual[name]:.2g}") for name, factor in zip(usual, factors, strict=True)}
        yield {name: (gains | plants.gains)[name] for name in names}


def generic_gains(plants: Plants, names: list[str]) -> dict[str, float]:
    """Random gains of few enough bits that adding them to short numbers rounds nothing."""
    rng = np.random.default_rng(0)
    scales = {name: 2.0 ** (math.frexp(_usual_gain(plants, name))[1] - 28) for name in names}
    return {name: plants.gains.get(name, int(rng.integers(2**27, 2**28)) * scales[name]) for name in names}


def _spanning(link: Link, of_rows: bool) -> list[dict[int, Any]]:
    """Some of the link's columns, or rows, that span them all."""
    vectors: dict[int, dict[int, Any]] = {}
    for position, value in link.items():
        vectors.setdefault(position[not of_rows], {})[position[of_rows]] = value
    if any(getattr(value, "free_symbols", None) for value in link.values()):
        return list(vectors.values())
    places = sorted({place for vector in vectors.values() for place in vector})
    kept: list[dict[int, Any]] = []
    for vector in vectors.values():
        matrix = np.array([[complex(each.get(place, 0)) for place in places] for each in (*kept, vector)])
        for axis in (1, 0):  # Units must not decide the rank.
            matrix /= np.maximum(np.abs(matrix).max(axis=axis, keepdims=True), np.finfo(float).tiny)
        if np.linalg.matrix_rank(matrix, tol=ROUNDING) > len(kept):
            kept.append(vector)
    return kept


def _usual_gain(plants: Plants, name: str) -> float:
    """One that makes the link half as strong as what its places, or else its equations, hold already."""
    case = next((case for case, links in plants.links.items() if links[name]), next(iter(plants.links)))
    link = {
        place: abs(complex(value))
        for place, value in plants.links[case][name].items()
        if not getattr(value, "free_symbols", None)
    }
    if not link:
        return 1.0
    sizes = _sizes(plants.models[case])
    ratios = [sizes[place] / value for place, value in link.items() if sizes[place] > 0]
    in_rows = [largest / value for (row, _), value in link.items() if (largest := sizes[[row]].max()) > 0]
    gain = min(ratios or in_rows or [2 / max(link.values())]) / 2
    return float(max(gain, CLEAR_OF_NOISE * (plants.stated.atol or 0) / min(link.values())))


def _sizes(data: Data) -> Any:
    """Those of [A | B]. In discrete time the dynamics are in how A differs from K."""
    from scipy import sparse

    K, A, B = (each.graph.to_sparse(np.nan_to_num(each.magnitudes(), nan=1)) for each in (data.K, data.A, data.B))
    return sparse.hstack([abs(A - K) if data.dt else A, B], format="csr")
