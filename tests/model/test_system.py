import copy
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import sparse

import structctrl as sc

a, b, k, q = sympy.symbols("a b k q")
EYE = np.eye(2)


def is_nonzero(entry):
    return bool(sc.DescriptorSystem(None, sympy.Matrix([[entry]]), None).pattern("A").nnz)


@pytest.mark.parametrize("form", ["coo", "csr", "csc"])
@pytest.mark.parametrize(("dtype", "big"), [(np.int8, -128), (np.uint8, 128), (float, 3.0)])
def test_sparse_entries_are_summed_wide_and_the_callers_arrays_stay(form, dtype, big):
    data = np.array([big, big, 0], dtype)
    if form == "coo":
        matrix = sparse.coo_array((data, ([0, 0, 1], [0, 0, 1])), shape=(2, 2))
    else:
        matrix = getattr(sparse, form + "_array")((data, [0, 0, 1], [0, 2, 3]), shape=(2, 2))
    system = sc.DescriptorSystem(None, matrix, None)
    assert system.pattern("A").nnz == 1
    assert system.A[0, 0] == 2 * big
    assert matrix.data.tolist() == data.tolist() == [big, big, 0]


def test_duplicates_that_cancel_are_zero():
    matrix = sparse.coo_array(([1.0, -1.0], ([0, 0], [0, 0])), shape=(1, 1))
    assert sc.DescriptorSystem(None, matrix, None).pattern("A").nnz == 0


def test_the_system_is_immutable_and_a_copy():
    A = np.eye(2)
    system = sc.DescriptorSystem(sparse.eye_array(2), A, [1, 0])
    A[0, 1] = 5
    system.K.data[:] = 0
    system.pattern("A").indices[:] = 0
    assert system == sc.DescriptorSystem(None, EYE, [1, 0]) == copy.deepcopy(system)
    assert system != sc.DescriptorSystem(None, A, [1, 0])
    with pytest.raises(AttributeError):
        system.A = A


@pytest.mark.parametrize(
    "entry",
    [
        sympy.Float(0),
        sympy.sin(q) ** 2 + sympy.cos(q) ** 2 - 1,
        (a + b) ** 2 - a**2 - 2 * a * b - b**2,
        k * (sympy.sin(a + b) - sympy.sin(a) * sympy.cos(b) - sympy.cos(a) * sympy.sin(b)),
        sympy.tan(q / 2) * (1 + sympy.cos(q)) - sympy.sin(q),
        sympy.cosh(q) ** 2 - sympy.sinh(q) ** 2 - 1,
        1 / a + 1 / b - (a + b) / (a * b),
        (sympy.sqrt(a) + 1) * (sympy.sqrt(a) - 1) - a + 1,
        sympy.log(6) - sympy.log(2) - sympy.log(3),
        sympy.sin(q + sympy.pi / 3) - sympy.sin(q) / 2 - sympy.sqrt(3) * sympy.cos(q) / 2,
        (a + b + k) ** 200 * (a - b) - a * (a + b + k) ** 200 + b * (a + b + k) ** 200,
    ],
    ids=str,
)
def test_hidden_zeros(entry):
    assert not is_nonzero(entry)


@pytest.mark.parametrize(
    "entry",
    [
        1e-30 * k,
        sympy.Rational(1, 10**400),
        sympy.sin(q) ** 2 + sympy.cos(q) ** 2 - 1 + sympy.exp(-10000),
        sympy.sqrt(a**2) - a,
        sympy.Abs(a) - a,
        sympy.Piecewise((a, a > 0), (0, True)),
        sympy.Function("f")(a) - sympy.Function("f")(b),
        sympy.log(a) + sympy.atan(b),
    ],
    ids=str,
)
def test_small_or_odd_entries_are_decided_nonzero(entry):
    assert is_nonzero(entry)
    assert not sc.check_controllability(sc.DescriptorSystem(None, [[entry]], [1])).findings


def test_exact_numbers_stay_exact():
    system = sc.DescriptorSystem(None, [[Fraction(1, 3), 2**60 + 1], [0, 0.5]], None)
    assert system.A[0, :].tolist() == [[sympy.Rational(1, 3), 2**60 + 1]]


def test_tolerance_is_opt_in():
    assert sc.DescriptorSystem(1e-12 * EYE, EYE, None).pattern("K").nnz == 2
    assert sc.DescriptorSystem(None, [[1, 1e-12], [0, 1]], None, tol=1e-9).pattern("A").nnz == 2


def test_default_labels():
    system = sc.DescriptorSystem([[2, 0], [1, 1]], EYE, [1, 0], [0, 1])
    assert system.state_labels + system.input_labels + system.output_labels == ("x[0]", "x[1]", "u[0]", "y[0]")
    assert system.equation_labels == ("x[0]'", "eq[1]")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"A": [[1, np.nan], [0, 1]]}, r"A\[0, 1\] is NaN"),
        ({"B": sparse.csr_array([[0], [np.inf]])}, r"B\[1, 0\] is infinite"),
        ({"A": sympy.Matrix([[1, sympy.oo * a], [0, 1]])}, "infinite"),
        ({"A": [[1, 2], [3]]}, "ragged"),
        ({"A": [["a", "1"], ["0", "b"]]}, "text"),
        ({"A": [[a, "__import__('os')"], [0, b]]}, "give a number"),
        ({"A": [[None, 1], [0, 1]]}, "None"),
        ({"A": np.ones((2, 3))}, "square"),
        ({"A": np.ones((2, 2, 2))}, "dimension"),
        ({"A": []}, "empty"),
        ({"K": np.eye(3)}, "K is 3×3"),
        ({"B": [[1, 0]]}, "transposed"),
        ({"B": [1, 0, 0]}, "needs 2 rows"),
        ({"C": [[1], [0]]}, "transposed"),
        ({"states": ["a", "a"]}, "duplicate"),
        ({"states": ["a", "b"], "inputs": ["a"]}, "both a variable and an input"),
        ({"states": ["a"]}, "1 label but the model has 2"),
        ({"states": {"a", "b"}}, "in order"),
        ({"states": ["pos", "vel"], "fixed": ["pos"]}, 'Did you mean "pos\'"'),
        ({"tol": -1}, "tol"),
        ({"dt": "fast"}, "dt"),
    ],
)
def test_bad_input_names_the_cause(arguments, cause):
    with pytest.raises(sc.ModelError, match=cause):
        sc.DescriptorSystem(**{"K": None, "A": EYE, "B": [1, 0], **arguments})


def test_to_control_divides_by_K_or_says_why_not():
    plant = sc.DescriptorSystem([[1, 1], [0, 1e-12]], EYE, [0, 1]).to_control()
    np.testing.assert_allclose(plant.A, [[1, -1e12], [0, 1e12]])
    for K, A, cause in [
        ([[0, 1], [0, 0]], EYE, "index 2"),
        (None, a * sympy.eye(2), "symbols"),
        (None, EYE > 0, "pattern"),
    ]:
        with pytest.raises(sc.ModelError, match=cause):
            sc.DescriptorSystem(K, A, [1, 0]).to_control()


def test_a_small_check_loads_nothing_heavy():
    script = (
        "import sys, structctrl as sc; print(sc.propose_couplings(sc.DescriptorSystem(None, [[1,0],[0,1]], [1,0])));"
        "assert not {'sympy', 'control', 'matplotlib', 'numba'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode == 0


def test_K_and_B_may_be_left_out_and_D_is_kept():
    assert sc.DescriptorSystem(A=EYE, B=[1, 0]) == sc.DescriptorSystem(None, EYE, [1, 0])
    assert sc.DescriptorSystem(A=EYE, C=[1, 0]) == sc.DescriptorSystem(None, EYE, None, [1, 0])
    assert sc.DescriptorSystem(A=EYE, B=EYE, C=[1, 0], D=[2, 3]).to_control().D.tolist() == [[2, 3]]
    assert sc.DescriptorSystem(A=EYE, B=EYE, C=EYE, D=0) == sc.DescriptorSystem(None, EYE, EYE, EYE)


@pytest.mark.parametrize(("arguments", "cause"), [({"D": 1}, "no C"), ({"C": EYE, "D": 1}, "2×1, not 1×1")])
def test_a_D_that_does_not_fit_is_refused(arguments, cause):
    with pytest.raises(sc.ModelError, match=cause):
        sc.DescriptorSystem(A=EYE, B=[1, 0], **arguments)


@pytest.mark.parametrize(
    "arguments",
    [(EYE,), (EYE, [1, 0]), (EYE, [[1], [0]], [[1, 0]]), (EYE, [1, 0], [1, 0], 0), (EYE, EYE, [[1, 0]], [[0, 0]])],
)
def test_the_order_of_ss_is_told_what_to_type(arguments):
    with pytest.raises(sc.ModelError, match=r"DescriptorSystem\(A=A, B=B, C=C"):
        sc.DescriptorSystem(*arguments)


def test_two_square_matrices_are_K_and_A_and_the_verdict_says_so():
    assert "DescriptorSystem(A=A, B=B)" in str(sc.check_controllability(sc.DescriptorSystem(EYE, EYE)))
    assert sc.DescriptorSystem(EYE, EYE, None).notes == ()


def test_a_short_list_of_labels_is_given_whole():
    ten, eleven = (str(sc.DescriptorSystem(A=np.eye(n))) for n in (10, 11))
    assert "x[8], x[9]\n" in ten
    assert "x[7] and 3 more\n" in eleven
