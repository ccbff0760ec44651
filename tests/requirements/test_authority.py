"""The authority against its formula in docs/theory.md."""

import numpy as np
import pytest
from requirements import algebra
from requirements.cases import repeats, sparse_integers
from requirements.plants import from_rates

import structctrl as sc
from structctrl import Requirements


@pytest.mark.parametrize("kind", ["steer", "estimate"])
def test_authority_follows_its_formula_in_any_units_of_the_variables(rng, kind):
    """With repeated eigenvalues, Jordan chains, modes that no port reaches, and modes that `decay` excuses."""
    for _ in repeats(12):
        n, m = rng.integers(2, 6), 3
        eigenvalues = rng.choice([0, -1, -2, 1], n)
        A = np.tril(sparse_integers(rng, n, n, 0.3), -1) + np.diag(eigenvalues)
        B, units = sparse_integers(rng, n, m, 0.6), 10 ** rng.uniform(-2, 2, n)
        decay = rng.choice([None, 1.5])
        halves = np.array([1, 0.1, 7]) if kind == "steer" else np.ones(m)
        limits = {f"u[{port}]": (-half, half) for port, half in enumerate(halves)} if kind == "steer" else None
        scaled_A, scaled_B = A * units / units[:, None], B / units[:, None]
        system = (scaled_A, scaled_B) if kind == "steer" else sc.DescriptorSystem(A=scaled_A.T, C=scaled_B.T)
        for check in sc.verify(system, Requirements(spare=1, decay=decay, limits=limits)).checks:
            working = [port for port in range(m) if not any(str(port) in name for name in check.failed)]
            harmful = {z for z in eigenvalues if algebra.matters(z, 0, decay)}
            shares = [algebra.authority(A, B * halves, working, z) for z in harmful]
            least = min((share for share in shares if share is not None), default=1)
            assert check.authority == pytest.approx(least, abs=1e-6), (A, B, decay, check)


def test_authority_on_swinging_modes_counts_those_that_show_in_a_named_variable(rng):
    for _ in repeats(5):
        A, B = rng.normal(size=(6, 6)), rng.normal(size=(6, 3))
        A[:3, 3:] = 0
        result = sc.verify((A, B), Requirements(steer=["x[0]", "x[2]"], spare=1, authority=0.5))
        for check, working in zip(result.checks[1:], ([1, 2], [0, 2], [0, 1]), strict=True):
            least = min(algebra.authority(A, B, working, z) for z in np.linalg.eigvals(A[:3, :3]))
            assert check.authority == pytest.approx(least)
            assert check.passed == (least >= 0.5)


def test_a_speed_has_an_authority_though_the_eigenvector_holds_its_angle_alone():
    plant = sc.DescriptorSystem(A=[[0, 1], [0, 0]], C=[[0, 1], [0, 1e-4]], states=["angle", "speed"])
    result = sc.verify(plant, Requirements(estimate="speed", spare=1))
    assert [check.authority for check in result.checks] == pytest.approx([1, 1e-4, 1])
    assert "barely met" in str(result)


def test_a_load_does_not_hide_the_authority_on_the_speed_that_it_acts_on():
    plant = from_rates({"speed": {"load": -1, "drive": 1, "trim": 0.01}, "load": {}}, ["drive", "trim"])
    for needs in ({"steer": True}, {"hold": "speed"}):
        result = sc.verify(plant, Requirements(**needs, disturbances="load", spare=1, authority=0.1))
        assert [(check.failed, check.authority) for check in result.failures] == [
            (("drive",), pytest.approx(0.01, 1e-3))
        ]


def test_the_common_speed_of_two_masses_has_an_authority():
    rates = {"p1": {"v1": 1}, "p2": {"v2": 1}}
    rates["v1"] = {"p1": -3, "p2": 3, "thrust": 1, "ram": 1}
    rates["v2"] = {"p1": 3, "p2": -3, "ram": -0.99}
    result = sc.verify(from_rates(rates, ["thrust", "ram"]), Requirements(steer="v1", spare=1))
    assert result.checks[1].authority == pytest.approx(0.01 / np.hypot(1, 0.01))
