"""Second-order models M q'' + D q' + K q = B u."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import ModelError
from ..model.entries import Entries, as_sympy, read_entries
from ..model.labels import Labels, as_list, read_labels
from ..model.system import DescriptorSystem, check_scalars
from .origin import with_origin


def from_second_order(
    mass: Any, damping: Any, stiffness: Any, B: Any, C: Any = None, **labels: Any
) -> DescriptorSystem:
    """Import ``M q'' + D q' + K q = B u``, ``y = C q``, without inverting the mass matrix.

    The variables are the coordinates and then their velocities. The first equations define the
    velocities and are `fixed`. `damping` may be None, and C may have columns for the velocities too.
    `labels` are the keyword arguments of `DescriptorSystem`; `states` and `equations` may name just the
    coordinates and the equations of motion.

    Examples
    --------
    >>> import structctrl as sc
    >>> spring = sc.from_second_order([[2]], None, [[5]], [1], states=["x"])
    >>> spring.state_labels, spring.fixed
    (('x', "x'"), ("x'",))
    """
    known = {"states", "inputs", "outputs", "equations", "fixed", "name", "dt", "tol"}
    if unknown := sorted(set(labels) - known):
        raise ModelError(f"from_second_order takes no {unknown[0]}=. Choose from {', '.join(sorted(known))}.")
    tol = labels.pop("tol", 0)
    check_scalars(0, tol)
    M = read_entries("mass", mass, tol)
    n = M.shape[0]
    D = Entries.zeros(M.shape) if damping is None else read_entries("damping", damping, tol)
    S = read_entries("stiffness", stiffness, tol)
    for name, part in (("mass", M), ("damping", D), ("stiffness", S)):
        if part.shape != (n, n):
            raise ModelError("{} is {}×{} but must be {n}×{n}, one row a coordinate.".format(name, *part.shape, n=n))
    one = Entries.identity(n)
    K = _blocks((2 * n, 2 * n), M.dense, (one, 0, 0), (M, n, n))
    A = _blocks((2 * n, 2 * n), M.dense, (one, 0, n), (_negated(S), n, 0), (_negated(D), n, n))
    forces = DescriptorSystem(None, S, B, tol=tol)._data.B
    B = _blocks((2 * n, forces.shape[1]), M.dense, (forces, n, 0))
    if C is not None:
        C = read_entries("C", C, tol, vector="row")
        C = _blocks((C.shape[0], 2 * n), M.dense, (C, 0, 0)) if C.shape[1] == n else C
    fixed = labels.pop("fixed", None)
    system = DescriptorSystem(K, A, B, C, **{**labels, **_labels(n, labels), "fixed": fixed})
    system = system._replace(fixed=np.union1d(np.arange(n), system._data.fixed), tol=float(tol))
    return with_origin(system, "second-order matrices", ["The variables are the coordinates, then their velocities."])


def _labels(n: int, given: dict[str, Any]) -> dict[str, Any]:
    states, equations = (None if given.get(key) is None else as_list(given[key]) for key in ("states", "equations"))
    if states is None or len(states) != 2 * n:
        coordinates = read_labels("states", states, Labels.numbered("coordinate", n, "q")).all
        states = [*coordinates, *(name + "'" for name in coordinates)]
    derivatives = [name + "'" for name in read_labels("states", states, Labels.numbered("variable", 2 * n, "x")).all]
    if equations is not None and len(equations) == n:
        equations = [*derivatives[:n], *equations]
    return {"states": states, "equations": derivatives if equations is None else equations}


def _negated(entries: Entries) -> Entries:
    return entries if entries.is_pattern else replace(entries, values=-entries.values)


def _blocks(shape: tuple[int, int], dense: bool, *placed: tuple[Entries, int, int]) -> Entries:
    """Assemble a matrix from blocks and their corners. One bare pattern makes all of it a pattern."""
    values = [part.values for part, _, _ in placed]
    if any(part.is_pattern for part, _, _ in placed):
        values = [np.ones(len(part), bool) for part in values]
    elif any(part.is_sympy for part, _, _ in placed):
        values = [as_sympy(part) for part in values]
    rows = np.concatenate([part.graph.edge_rows + top for part, top, _ in placed])
    columns = np.concatenate([part.graph.indices + left for part, _, left in placed])
    undecided = tuple((r + top, c + left) for part, top, left in placed for r, c in part.undecided)
    return replace(Entries.from_triples(rows, columns, np.concatenate(values), shape), dense=dense, undecided=undecided)
