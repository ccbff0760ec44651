"""Where `hold` passes, a controller with integral action reaches the set-points."""

import contextlib
import inspect
import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from requirements.plants import hexacopter, motor, quadrotor, shaft
from scipy.linalg import expm, null_space, orth, solve_continuous_are

import structctrl as sc

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def dense(matrix):
    return np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float)


def reached(A, B):
    """Orthonormal columns for the span of B, AB, …"""
    span = orth(B)
    for _ in A:
        span = orth(np.hstack([span, A @ span / (np.linalg.norm(A) or 1)]), 1e-10)
    return span


def settled_values(plant, held, ignore, set_points):
    """Regulate what the inputs reach and the needed variables show, and simulate the whole plant from rest."""
    K, A, B, C = map(dense, (plant.K, plant.A, plant.B, plant.C))
    # Eliminate the algebraic variables: x = X z + U u, and z' = A z + B u.
    states, algebraic, constraints = orth(K.T), null_space(K), null_space(K.T).T
    solving = -algebraic @ np.linalg.solve(constraints @ A @ algebraic, constraints)
    X, U, inverse = states + solving @ A @ states, solving @ B, np.linalg.pinv(K @ states)
    A, B = inverse @ A @ X, inverse @ (A @ U + B)

    names = [*plant.state_labels, *plant.output_labels]
    rows, p = [names.index(name) for name in held], len(held)
    F, G = np.vstack([X, C @ X])[rows], np.vstack([U, C @ U])[rows]
    A, B = np.block([[A, np.zeros((len(A), p))], [F, np.zeros((p, p))]]), np.vstack([B, G])

    needed = np.pad(X[[name not in ignore for name in plant.state_labels]], ((0, 0), (0, p)))
    shown = reached(A.T, np.vstack([needed, np.eye(len(A))[-p:]]).T)
    T = shown @ reached(shown.T @ A @ shown, shown.T @ B)
    feedback = -B.T @ T @ solve_continuous_are(T.T @ A @ T, T.T @ B, np.eye(T.shape[1]), np.eye(B.shape[1])) @ T.T
    slowest = -np.linalg.eigvals(T.T @ (A + B @ feedback) @ T).real.max()

    # From rest the plant stays in this span. Outside it, rounding would wake a growing mode that no input moves.
    drive = np.append(np.zeros(len(A) - p), -set_points)
    span = reached(A, np.column_stack([B, drive]))
    loop = np.pad(span.T @ np.column_stack([(A + B @ feedback) @ span, drive]), ((0, 1), (0, 0)))
    end = span @ expm(loop * 25 / slowest)[:-1, -1]
    return F @ end[:-p] + G @ feedback @ end


def close_the_loops(plant, choices, ignore=()):
    """Assert that the set-points are reached wherever `hold` passes, and return how often it does."""
    passes = 0
    for held in choices:
        set_points = np.array([1, -0.7, 0.4, 1.3])[: len(held)]
        if sc.verify(plant, sc.Requirements(hold=held, ignore=ignore)):
            assert settled_values(plant, held, ignore, set_points) == pytest.approx(set_points, abs=1e-4), held
            passes += 1
    return passes


def first_plant(path):
    """A script runs only until it prints with a plant at hand."""
    if path.suffix == ".toml":
        return sc.load(path)
    found = []

    def stop(*_, **__):
        found.extend(inspect.currentframe().f_back.f_globals.values())
        if any(isinstance(value, sc.DescriptorSystem) for value in found):
            raise SystemExit

    with contextlib.suppress(SystemExit):
        runpy.run_path(path, {"print": stop})
    return next(value for value in found if isinstance(value, sc.DescriptorSystem))


def with_numbers(plant):
    """Each symbol gets a value of its own."""
    matrices = (plant.K, plant.A, plant.B)
    symbols = sorted(set().union(*(getattr(matrix, "free_symbols", ()) for matrix in matrices)), key=str)
    values = {symbol: 1 + number / 4 for number, symbol in enumerate(symbols)}
    K, A, B = (dense(matrix.subs(values) if hasattr(matrix, "subs") else matrix) for matrix in matrices)
    outputs = {"C": dense(plant.C), "outputs": plant.output_labels} if plant.noutputs else {}
    return sc.DescriptorSystem(K, A, B, states=plant.state_labels, **outputs)


@pytest.mark.parametrize(
    "name",
    [
        *("cart_pendulums.py", "dc_motor.py", "equal_pendulums.py", "hexacopter.py", "rlc_circuit.py"),
        *("spring_ring.py", "battery_string.py", "tank_process.toml", "two_rooms.toml"),
    ],
)
def test_the_examples(name):
    plant = with_numbers(first_plant(EXAMPLES / name))
    names = [*plant.state_labels[:8], *plant.output_labels[:2]]
    pairs = list(itertools.combinations(names[:4], 2)) if plant.ninputs > 1 else []
    assert close_the_loops(plant, [*zip(names), *pairs])


@pytest.mark.parametrize(
    ("plant", "choices", "ignore"),
    [
        (motor(), [["angle"]], []),
        (motor(), [["speed"]], ["angle"]),
        (shaft(3), [["load speed"], ["motor speed"]], ["motor angle", "load angle"]),
        (quadrotor(), [["x", "y", "z", "yaw"], ["x"]], []),
        (quadrotor(), [["roll", "x", "z"]], ["y", "y rate"]),
        (hexacopter("PPNNPN"), [["height", "roll", "pitch", "yaw"]], []),
        (hexacopter("PNPNPN"), [["height", "yaw rate"]], ["yaw"]),
    ],
)
def test_plants_from_physics(plant, choices, ignore):
    assert close_the_loops(plant, choices, ignore) == len(choices)


def test_the_same_controller_misses_a_speed_whose_angle_may_not_drift():
    assert settled_values(motor(), ["speed"], [], np.ones(1)) != pytest.approx([1], abs=0.1)
