"""Plants whose lost modes are known from the way that they are built."""

from collections import Counter
from typing import NamedTuple

import control
import numpy as np
from scipy.linalg import block_diag, expm

import structctrl as sc
from structctrl.model.system import data_of
from structctrl.structure.wording import dual
from structctrl.values.accuracy import StatedAccuracy
from structctrl.values.check import mode_rows
from structctrl.values.numeric.entry_errors import with_errors
from structctrl.values.numeric.input_test import InputTest
from structctrl.values.numeric.model import numeric_model
from structctrl.values.record import total


class Plant(NamedTuple):
    K: np.ndarray
    A: np.ndarray
    B: np.ndarray
    lost: Counter  # From each lost eigenvalue to its count,
    chains: Counter  # and to its number of Jordan chains.


class Side:
    """The floating-point test of one side, without exact arithmetic."""

    def __init__(self, system, *, outputs=False, rtol=None, atol=None):
        data, stated = data_of(system), StatedAccuracy(rtol, atol)
        model = numeric_model(data, stated)
        B = with_errors(dual(data) if outputs else data, "B", stated)
        self.test = InputTest(model.dual if outputs else model, B)
        self.lost = self.test.lost
        self.count = total(self.lost)
        self.decided = total(record for record in self.test.records if record.status != "undecided")
        self.complete = model.all_modes and not self.test.undecided


def decomposed(system):
    return numeric_model(data_of(system), StatedAccuracy())


def inputs_of(K, A, B, dt=0, **accuracy):
    return Side(sc.DescriptorSystem(K, A, B, dt=dt), **accuracy)


def table_of(system):
    return mode_rows(sc.check_values(system))


def in_brief(record):
    return record.eigenvalue, record.count, record.stable


def dense(matrix):
    return matrix.toarray() if hasattr(matrix, "toarray") else np.array(matrix)


def rotation(rng, n):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def jordan_block(eigenvalue, length):
    """A real block. For a complex eigenvalue it holds the conjugate too."""
    a, b = eigenvalue.real, eigenvalue.imag
    unit = np.array([[a, b], [-b, a]]) if b else np.array([[a]])
    return np.kron(np.eye(length), unit) + np.kron(np.eye(length, k=1), np.eye(len(unit)))


def kalman_form(rng, longest_chain=3):
    """A controllable part, and a lost part that drives it. The two often share an eigenvalue."""
    eigenvalues = [0, -1, -2.5, 1.5, -0.5 + 2j, 1j]
    lost, chains, blocks = Counter(), Counter(), []
    for index in rng.integers(len(eigenvalues), size=rng.integers(1, 4)):
        eigenvalue, length = eigenvalues[index], int(rng.integers(1, longest_chain + 1))
        blocks.append(jordan_block(eigenvalue, length))
        for copy in {eigenvalue, eigenvalue.conjugate()}:
            lost[copy] += length
            chains[copy] += 1
    shared = jordan_block(eigenvalues[rng.integers(len(eigenvalues))], rng.integers(1, min(longest_chain, 2) + 1))
    size = rng.integers(1, 6)
    moved = block_diag(shared, rng.normal(size=(size, size)))

    A = block_diag(moved, *blocks)
    A[: len(moved), len(moved) :] = rng.normal(size=(len(moved), len(A) - len(moved)))
    B = np.zeros((len(A), rng.integers(1, 4)))
    B[: len(moved)] = rng.normal(size=(len(moved), B.shape[1]))
    return Plant(np.eye(len(A)), A, B, lost, chains)


def with_algebraic_part(rng, plant):
    """Add infinite modes of index 1 to 3."""
    index = rng.integers(1, 4)
    K = block_diag(plant.K, np.eye(index, k=1), 0)
    A = block_diag(plant.A, np.eye(index + 1))
    B = np.vstack([plant.B, rng.normal(size=(index + 1, plant.B.shape[1])) * rng.integers(2)])
    return plant._replace(K=K, A=A, B=B)


def rotated(rng, plant):
    n = len(plant.A)
    left = rotation(rng, n)
    if np.array_equal(plant.K, np.eye(n)):
        return plant._replace(A=left @ plant.A @ left.T, B=left @ plant.B)
    right = rotation(rng, n)
    return plant._replace(K=left @ plant.K @ right, A=left @ plant.A @ right, B=left @ plant.B)


def in_bad_units(rng, plant):
    rows, columns = 10 ** rng.uniform(-6, 6, (2, len(plant.A), 1))
    return plant._replace(K=rows * plant.K * columns.T, A=rows * plant.A * columns.T, B=rows * plant.B * 1e-7)


def published_variant(system, change, rng, step=1):
    """A published model as it is stored, rotated, sampled at `step` fastest time constants, or in other units."""
    A, B, C = dense(system.A), dense(system.B), dense(system.C)
    n, m = B.shape
    if change == "rotated":
        Q = rotation(rng, n)
        return sc.DescriptorSystem(None, Q @ A @ Q.T, Q @ B, C @ Q.T)
    if change == "sampled":
        dt = step / max(np.abs(np.linalg.eigvals(A)).max(), 1e-3)
        held = expm(dt * np.block([[A, B], [np.zeros((m, n + m))]]))
        return sc.DescriptorSystem(None, held[:n, :n], held[:n, n:], C, dt=dt)
    if change == "rescaled":
        units = 10 ** rng.uniform(-5, 5, (n, 1))
        return sc.DescriptorSystem(None, units * A / units.T, units * B, C / units.T)
    return system


def free_chain(rng):
    """Masses with stiffening springs between them and one actuator between two, at rest anywhere."""
    count = rng.integers(2, 6)
    masses, springs = 10 ** rng.uniform(-1, 2, count), 10 ** rng.uniform(-1, 2, count - 1)
    dampers = rng.uniform(0, 1, count - 1) * rng.integers(2)
    hardening = rng.integers(2)
    positions = rng.normal(size=count) * rng.integers(2)

    def update(t, x, u, params):
        stretch = np.diff(x[:count] - positions)
        tension = springs * (stretch + hardening * np.sinh(stretch)) + dampers * np.diff(x[count:])
        tension[0] += u[0]
        return np.concatenate([x[count:], np.diff(tension, prepend=0, append=0) / masses])

    plant = control.nlsys(update, None, states=2 * count, inputs=1)
    return sc.from_control(plant, op_point=(np.append(positions, np.zeros(count)), 0)), masses


def rigid_body(attitude):
    """One step of a rigid body with three torques, which ends by normalizing its quaternion."""
    inertia, dt = np.array([2.0, 3.0, 5.0]), 0.01

    def step(t, x, torque, params):
        scalar, vector, rate = x[0], x[1:4], x[4:]
        turned = x[:4] + dt / 2 * np.append(-vector @ rate, scalar * rate + np.cross(vector, rate))
        acceleration = (torque - np.cross(rate, inertia * rate)) / inertia
        return np.append(turned / np.linalg.norm(turned), rate + dt * acceleration)

    plant = control.nlsys(step, None, states=7, inputs=3, dt=dt)
    return sc.from_control(plant, op_point=(np.append(attitude, np.zeros(3)), 0))
