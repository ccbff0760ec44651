"""Random plants of small whole numbers, with requirements, their right answers, and the same plants in disguise."""

import itertools
import os
from dataclasses import dataclass, replace

import numpy as np
from requirements import algebra
from requirements.algebra import Plant
from scipy.linalg import block_diag

import structctrl as sc

KINDS = ["steer", "estimate", "hold"]


def repeats(quick):
    """STRUCTCTRL_CASES scales the number of random cases. At 40 there are this many."""
    return range(max(quick * int(os.environ.get("STRUCTCTRL_CASES", "40")) // 40, 1))


def sparse_integers(rng, rows, columns, density):
    return rng.choice([-2, -1, -1, 1, 1, 2], (rows, columns)) * (rng.random((rows, columns)) < density)


def shear(rng, n):
    """Whole numbers with a determinant of ±1."""
    matrix = np.eye(n, dtype=int)
    for _ in range(rng.integers(n) if n > 1 else 0):
        row, other = rng.choice(n, 2, replace=False)
        matrix[row] += rng.choice([-1, 1]) * matrix[other]
    return matrix[rng.permutation(n)]


def random_plant(rng, index=None):
    """With repeated eigenvalues, integrators, Jordan chains and lost modes. K is singular from index 1 on."""
    index = rng.choice([0, 0, 0, 1, 2, 3]) if index is None else index
    states, m, p = rng.integers(1, 6), rng.integers(1, 4), rng.integers(1, 4)
    dt = rng.choice([0, 0, 1])
    A = sparse_integers(rng, states, states, rng.uniform(0.15, 0.5))
    if rng.random() < 0.5:
        A = np.tril(A, -1) + np.diag(rng.choice([0, 0, -1, -1, -2, 1], states))
    A += np.eye(states, dtype=int) * (dt * rng.integers(2))
    K = np.eye(states, dtype=int)
    if index:
        K = block_diag(K, np.eye(index, k=1, dtype=int))
        A = block_diag(A, np.eye(index, dtype=int))
        left, right = shear(rng, len(A)), shear(rng, len(A))
        K, A = left @ K @ right, left @ A @ right
    elif rng.random() < 0.3:
        T = shear(rng, states)
        A = np.rint(np.linalg.inv(T) @ A @ T).astype(int)
    B, C = sparse_integers(rng, len(A), m, 0.45), sparse_integers(rng, p, len(A), 0.45)
    return Plant(K, A, B, C, sparse_integers(rng, p, m, 0.15), int(dt), int(index))


def some(rng, items, most, least=1):
    items = list(items)
    return sorted(rng.permutation(items)[: rng.integers(least, most + 1)].tolist()) if items else []


def labels(plant):
    (p, m), n = plant.D.shape, plant.n
    kinds = {"states": ("x", n), "inputs": ("u", m), "outputs": ("y", p)}
    return {kind: [f"{letter}{i}" for i in range(size)] for kind, (letter, size) in kinds.items()}


def as_system(plant):
    K = None if np.array_equal(plant.K, np.eye(plant.n)) else plant.K
    return sc.DescriptorSystem(K, plant.A, plant.B, plant.C, D=plant.D, dt=plant.dt, **labels(plant))


@dataclass(frozen=True)
class Case:
    plant: Plant
    kind: str
    named: list
    ignore: list
    biases: list
    harm: dict
    spare: int

    def __str__(self):
        matrices = ", ".join(f"{name}={getattr(self.plant, name).tolist()}" for name in "KABCD")
        return f"{matrices}, dt={self.plant.dt}, {self.needs()}"

    @property
    def ports(self):
        return labels(self.plant)["outputs" if self.kind == "estimate" else "inputs"]

    def needs(self, **more):
        states, inputs, outputs = labels(self.plant).values()
        return sc.Requirements(
            **{self.kind: [(states + outputs)[index] for index in self.named]},
            ignore=[states[index] for index in self.ignore],
            biases=[(inputs + outputs)[index] for index in self.biases],
            **{"spare": self.spare, **self.harm, **more},
        )

    def working(self, failed):
        return [index for index, name in enumerate(self.ports) if name not in failed]

    def not_estimated(self, working):
        return algebra.not_estimated(self.plant, self.named, working, self.biases, **self.harm)

    def passes(self, working):
        if self.kind == "estimate":
            return not self.not_estimated(working)
        if self.kind == "steer":
            return algebra.steers(self.plant.with_inputs(working), self.named, **self.harm)
        return algebra.holds(self.plant.with_inputs(working), self.named, self.ignore)

    def all_sets(self):
        ports = range(len(self.ports))
        return [list(kept) for size in range(len(ports) + 1) for kept in itertools.combinations(ports, size)]


def random_case(rng, kind, plant=None, *, with_harm=True):
    plant = plant or random_plant(rng)
    (p, m), n = plant.D.shape, plant.n
    named = some(rng, range(n + p * (kind != "estimate" and rng.integers(2))), 2 if kind == "hold" else n)
    ignore = some(rng, set(range(n)) - set(named), 3, 0)
    biases = some(rng, range(m + p), 2) if kind == "estimate" and rng.random() < 0.3 else []
    harms = [{}, {}, {}, {"decay": 0}, {"decay": 1.37}, {"damping": 0.61}, {"decay": 0.3, "damping": 0.2}]
    harm = harms[rng.integers(len(harms))] if with_harm else {}
    return Case(plant, kind, named, ignore, biases, harm, int(rng.integers(2)))


def in_other_units(rng, plant, decades=2):
    """Each variable, input and output in a random unit, and each equation too unless K is the identity."""
    variables, equations, inputs, outputs = (
        10 ** rng.uniform(-decades, decades, size) for size in (plant.n, plant.n, *plant.D.shape[::-1])
    )
    is_explicit = np.array_equal(plant.K, np.eye(plant.n))
    rows = (1 / variables if is_explicit else equations)[:, None]
    return replace(
        plant,
        K=plant.K if is_explicit else rows * plant.K * variables,
        A=rows * plant.A * variables,
        B=rows * plant.B * inputs,
        C=outputs[:, None] * plant.C * variables,
        D=outputs[:, None] * plant.D * inputs,
    )


def rotated(rng, case):
    """The variables that the requirements do not name are mixed by a rotation."""
    plant = case.plant
    free = np.setdiff1d(np.arange(plant.n), case.named + case.ignore)
    T = np.eye(plant.n)
    if len(free) > 1:
        T[np.ix_(free, free)] = np.linalg.qr(rng.normal(size=(len(free), len(free))))[0]
    if np.array_equal(plant.K, np.eye(plant.n)):
        return replace(plant, A=T.T @ plant.A @ T, B=T.T @ plant.B, C=plant.C @ T)
    return replace(plant, K=plant.K @ T, A=plant.A @ T, C=plant.C @ T)


def with_noise(rng, plant, rtol=0.0, atol=0.0):
    """Errors of up to a third of this accuracy, in A, B and C. Above index 1 those in A would make new modes."""

    def noisy(matrix):
        return matrix + (rtol * np.abs(matrix) + atol) * rng.uniform(-1 / 3, 1 / 3, matrix.shape)

    return replace(plant, A=noisy(plant.A) if plant.index < 2 else plant.A, B=noisy(plant.B), C=noisy(plant.C))


def between(plant, noisy):
    """Plants within the accuracy of the noisy one: with the noise of some matrices, or of one entry."""
    for size in (1, 2, 3):
        for names in itertools.combinations("ABC", size):
            yield replace(plant, **{name: getattr(noisy, name) for name in names})
    for name in "ABC":
        exact, off = getattr(plant, name), getattr(noisy, name)
        for position in np.argwhere(exact != off):
            matrix = exact.astype(float)
            matrix[*position] = off[*position]
            yield replace(plant, **{name: matrix})


# From a name to a function that gives the plant to verify.
DISGUISES = {
    "whole numbers": lambda rng, case: case.plant,
    "other units": lambda rng, case: in_other_units(rng, case.plant),
    "rotated": rotated,
}
