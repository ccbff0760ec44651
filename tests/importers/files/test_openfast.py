"""OpenFAST's .lin files, and the accuracy of printed digits."""

import json

import numpy as np
import pytest

import structctrl as sc

A, B, C, D = np.array([[0, 1], [-2.5, -1e-30]]), np.array([[0], [4.0]]), np.array([[1.0, 0]]), np.array([[0.5]])
LABELS = {"states": ["ED 1st mode (index = 1), m", "2 T speed, m/s"], "inputs": ["Torque, Nm"], "outputs": ["Tip, (m)"]}


def lin(A=A, B=B, C=C, D=D, number="{:10.3E}", columns="F   2   ", labels=LABELS):
    sizes = {"continuous states": len(A), "inputs": B.shape[1], "outputs": len(C)}
    lines = ["", "Linearized model: Predictions were generated using OpenFAST", "   Rotor Speed:   0.0000 rad/s"]
    lines += [f"   Number of {title}:   {size}" for title, size in sizes.items()]
    for (title, size), names in zip(sizes.items(), labels.values(), strict=True):
        if size:
            head = "   Row Operating Point  Rotating Frame? " + "Derivative Order " * ("2" in columns) + "Description"
            point = "1.000E+00,  0.000E+00, -1.000E+00" if title == "inputs" else "1.000E+00"
            lines += ["", f"Order of {title}:", head, "   --- ---"]
            lines += [f"   {k}   {point}   {columns}{name}" for k, name in enumerate(names, start=1)]
    lines += ["", "Jacobian matrices:", "dUdu: 1 x 1", "   NaN", "", "Linearized state matrices:", ""]
    for name, matrix in zip("ABCD", (A, B, C, D), strict=True):
        if matrix.size:
            lines += ["{}: {} x {}".format(name, *matrix.shape), *(" ".join(map(number.format, row)) for row in matrix)]
    return "\n".join(lines) + "\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "turbine.1.lin").write_text(text, encoding="utf-8")
        return sc.load(tmp_path / "turbine.1.lin")

    return load


@pytest.mark.parametrize("columns", ["F   2   ", "T   "], ids=["with derivative order", "without"])
def test_matrices_and_descriptions(load, columns):
    assert load(lin(columns=columns)) == sc.DescriptorSystem(None, A, B, C, D=D, name="turbine.1", **LABELS)


@pytest.mark.parametrize(("m", "p"), [(0, 0), (0, 1), (1, 0)])
def test_without_inputs_or_outputs(load, m, p):
    system = load(lin(A, B[:, :m], C[:p], D[:p, :m]))
    assert (system.A.tolist(), system.ninputs, system.noutputs) == (A.tolist(), m, p)


def test_no_break_spaces(load):
    assert load(lin().replace(" ", "\u00a0")) == load(lin())


def test_a_file_that_is_cut_short_is_refused_anywhere(load):
    text = lin()
    for length in range(1, len(text) - 1):
        with pytest.raises(sc.ModelError):
            load(text[:length])


@pytest.mark.parametrize(
    ("word", "cause"), [("**********", "OutFmt"), ("NaN", "operating point"), ("", "not every row")]
)
def test_an_entry_that_is_no_number(load, word, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load(lin().replace("-2.500E+00", word))


def turned():
    """A mode that no input moves, in coordinates where rounding hides that."""
    turn = np.array([[np.cos(1), -np.sin(1)], [np.sin(1), np.cos(1)]])
    return turn @ np.diag([-1, 2]) @ turn.T, turn @ [[1], [0]]


@pytest.mark.parametrize(("number", "digits"), [("{:10.3E}", 4), ("{:15.8E}", 9), ("{:10.4f}", 5)])
@pytest.mark.parametrize("ending", ["json", "mat"])
def test_the_printed_digits_are_the_accuracy(load, tmp_path, number, digits, ending):
    system = load(lin(*turned(), number=number))
    assert sc.check_values((system.A, system.B)).numerically_controllable
    system.save(tmp_path / f"saved.{ending}")
    for model in (system, sc.load(tmp_path / f"saved.{ending}")):
        result = sc.check_values(model)
        assert result.stabilizable is False
        assert f"within the accuracy of its {digits} printed digits" in str(result)
        assert "differences" not in f"{result} {sc.review(model)} {sc.check_values(sc.controllable_part(model))}"


def test_a_zero_is_exact_only_with_an_exponent(load):
    lags, weak = np.diag([-1.0, 2]), np.array([[1], [1e-4]])
    assert sc.check_values(load(lin(lags, weak))).numerically_controllable
    coupled = load(lin(lags, np.array([[100], [1e-3]]), number="{:10.4f}"))  # A[1, 0] may be 3e-5.
    assert sc.check_values(coupled).numerically_controllable is False


def test_a_saved_accuracy_without_digits_is_that_of_differences(load, tmp_path):
    load(lin(*turned())).save(path := tmp_path / "saved.json")
    saved = json.loads(path.read_text())
    del saved["accuracy"]["digits"]
    path.write_text(json.dumps(saved))
    assert "linearization by differences" in str(sc.check_values(sc.load(path)))


def test_the_published_files(models):
    turning, parked = (sc.load(models / "tools" / name) for name in ("Main.1.lin", "Standstill.1.lin"))
    assert [(system.nstates, system.ninputs, system.noutputs) for system in (turning, parked)] == [
        (20, 0, 0),
        (28, 6, 108),
    ]
    assert (turning.A[0, 10], turning.A[-1, -1], parked.C[1, 0]) == (1, -3.715, 1.64289549e-15)
    assert parked.input_labels[4] == "ED Generator torque, Nm"
    assert ["one azimuth" in str(system) for system in (turning, parked)] == [True, False]
