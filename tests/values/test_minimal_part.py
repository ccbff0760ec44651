"""The minimal part, against transfer functions and the exact rank of the Hankel matrix."""

from fractions import Fraction

import control
import numpy as np
import oracles
import pytest
import sympy
from scipy.linalg import block_diag

import structctrl as sc


def response(system, s):
    K, A, B, C = (np.array(matrix, complex) for matrix in (system.K, system.A, system.B, system.C))
    return C @ np.linalg.solve(s * K - A, B)


def mcmillan_degree(A, B, C):
    A, B, C = (sympy.Matrix(np.asarray(M, float)).applyfunc(sympy.Rational) for M in (A, B, C))
    reach = sympy.Matrix.hstack(*(A**k * B for k in range(A.rows)))
    sight = sympy.Matrix.vstack(*(C * A**k for k in range(A.rows)))
    return (sight * reach).to_DM().rank()


def entry_by_entry(entries):
    """Each entry of the transfer matrix gets states of its own."""
    parts = [(i, j, control.ss(entry)) for i, row in enumerate(entries) for j, entry in enumerate(row)]
    p, m = len(entries), len(entries[0])
    B = np.vstack([part.B @ np.eye(m)[[j]] for _, j, part in parts])
    C = np.hstack([np.eye(p)[:, [i]] @ part.C for i, _, part in parts])
    return block_diag(*(part.A for *_, part in parts)), B, C


def test_a_descriptor_model_keeps_its_exact_transfer_function_and_loses_nothing(rng):
    reduced = 0
    for _ in range(120):
        K, A, B, C = oracles.small_integers(rng, rng.integers(2, 6))
        try:
            part = sc.minimal_part(sc.DescriptorSystem(*map(sympy.Matrix, (K, A, B, C))))
        except sc.ModelError as error:
            assert any(words in str(error) for words in ("ill-posed", "is empty", "no outputs"))  # noqa: PT017
            continue
        matrices = [sympy.Matrix(M).applyfunc(sympy.Rational) for M in (part.K, part.A, part.B, part.C)]
        whole = sympy.ilcm(1, *(entry.q for M in matrices for entry in M))
        k, a, b, c = (np.array(whole * M, int) for M in matrices)
        assert oracles.modes(k, a, b, oracles.exact) == oracles.modes(k.T, a.T, c.T, oracles.exact) == 0
        for numerator in range(2 * len(A) + 1):  # So many points fix a rational function of this degree.
            s = Fraction(97 * numerator + 1, 97)
            assert oracles.transfer(*matrices, s) == oracles.transfer(K, A, B, C, s)
        reduced += any("observable part" in note for note in part.notes)
    assert reduced > 5


@pytest.mark.parametrize("rotated", [False, True])
def test_a_plant_realized_entry_by_entry_gets_its_mcmillan_degree(rng, rotated):
    for _ in range(20):
        entries = [
            [control.tf([rng.integers(1, 4)], np.poly(rng.choice([-2, -1, 0, 1], rng.integers(1, 3)))) for _ in "ab"]
            for _ in "ab"
        ]
        A, B, C = entry_by_entry(entries)
        turn = np.linalg.qr(rng.normal(size=A.shape))[0] if rotated else np.eye(len(A))
        part = sc.minimal_part((turn @ A @ turn.T, turn @ B, C @ turn.T))
        assert part.nstates == mcmillan_degree(A, B, C)
        wanted = np.array([[entry(0.3 + 1j) for entry in row] for row in entries])
        assert response(part, 0.3 + 1j) == pytest.approx(wanted, rel=1e-6)


def test_a_plant_stacked_for_hinfsyn_loses_its_copy_and_can_then_be_stabilized(rng):
    for _ in range(10):
        G = control.ss(rng.normal(size=(3, 3)) + np.eye(3), rng.normal(size=(3, 1)), rng.normal(size=(1, 3)), 0)
        # [z; e] = [W, -W G; 1, -G] [r; u], with the weight W = 1 / (s + 0.1) and one G in each row.
        A = block_diag(G.A, G.A, -0.1)
        A[6, :3] = -G.C
        B = np.block([[np.zeros((3, 1)), G.B], [np.zeros((3, 1)), G.B], [np.array([[1, 0]])]])
        C = np.block([[np.eye(7)[6]], [np.zeros((1, 3)), -G.C, np.zeros((1, 1))]])
        stacked = sc.DescriptorSystem(None, A, B, C, D=[[0, 0], [1, 0]])
        assert "minimal_part" in str(sc.check_values(stacked))
        part = sc.minimal_part(stacked)
        assert part.nstates == 4
        assert response(part, 1j) == pytest.approx(response(stacked, 1j), abs=1e-8)
        plant = part.to_control()
        assert plant.D.tolist() == [[0, 0], [1, 0]]
        assert control.lqr(plant.A, plant.B[:, 1:], np.eye(4), 1)[2].real.max() < 0


def test_labels_parameters_and_the_time_step_carry_over():
    k = sympy.Symbol("k")
    A = sympy.Matrix([[0, 1, 0], [-1, -k, 0], [1, 0, -3]])
    options = {"states": ["x", "v", "lag"], "outputs": ["gauge"], "fixed": ["x'", "lag'"], "dt": 0.1, "name": "rig"}
    part = sc.minimal_part(sc.DescriptorSystem(None, A, [0, 1, 0], [1, 0, 0], **options), params={k: 2})
    assert (part.state_labels, part.output_labels, part.fixed) == (("x", "v"), ("gauge",), ("x'",))
    assert (part.dt, part.name, part.A.tolist()) == (0.1, "rig", [[0, 1], [-1, -2]])


def test_atol_drops_what_is_a_copy_only_to_the_printed_digits():
    nearly = (np.diag([-1, -1.00002]), np.eye(2), [1, 1])
    assert (sc.minimal_part(nearly).nstates, sc.minimal_part(nearly, atol=5e-5).nstates) == (2, 1)


@pytest.mark.parametrize(("C", "words"), [(None, "no outputs"), ([0, 1], "see nothing")])
def test_no_transfer_function_has_no_part(C, words):
    with pytest.raises(sc.ModelError, match=words):
        sc.minimal_part((np.diag([-1, -2]), [1, 0], C))
