"""One matrix ABCD with nx beside it, as Dymola writes it."""

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import structctrl as sc

WHOLE = np.arange(1.0, 21).reshape(5, 4)  # Three states, one input, two outputs.
NAMES = ["cart.s\0  ", "cart.v\0  ", "filter.y\0", "force\0   ", "s\0       ", "v\0       "]


@pytest.fixture
def load(tmp_path):
    def load(variables, version="5", **names):
        savemat(tmp_path / "dslin.mat", variables, format=version)
        return sc.load(tmp_path / "dslin.mat", names=names or None)

    return load


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_it_is_split_and_named(load, version, form):
    A, B, C, D = [[1, 2, 3], [5, 6, 7], [9, 10, 11]], [4, 8, 12], [[13, 14, 15], [17, 18, 19]], [16, 20]
    labels = {"states": ["cart.s", "cart.v", "filter.y"], "inputs": ["force"], "outputs": ["s", "v"]}
    system = load({"ABCD": form(WHOLE), "nx": 3, "xuyName": NAMES}, version)
    assert system == sc.DescriptorSystem(None, A, B, C, D=D, name="dslin", **labels)


def test_without_inputs_or_outputs_in_a_struct_and_with_too_few_names(load):
    system = load({"linear": {"ABCD": WHOLE[:3, :3], "nx": 3, "xuyName": NAMES[:2]}})
    assert (system.nstates, system.ninputs, system.noutputs) == (3, 0, 0)
    assert "xuyName was left out" in str(system)


@pytest.mark.parametrize("beside", [{}, {"nx": 0}, {"nx": 5}, {"nx": 2.5}, {"nx": [1, 2]}, {"nx": "3"}])
def test_the_number_of_states_is_never_guessed(load, beside):
    with pytest.raises(sc.ModelError, match="no nx from 1 to 4"):
        load({"ABCD": WHOLE, **beside})


def test_the_packed_matrix_is_never_A(load):
    with pytest.raises(sc.ModelError, match="split without names"):
        load({"ABCD": WHOLE[:4], "nx": 3}, A="ABCD", B=None)


def test_matrices_of_their_own_come_first(load):
    system = load({"ABCD": WHOLE, "nx": 3, "A": np.eye(2), "B": np.ones((2, 1))})
    assert system.nstates == 2
    assert "ABCD (5×4) was left out" in str(system)


def test_the_published_files(models):
    generator = sc.load(models / "tools" / "dslin.mat")
    assert (generator.state_labels, generator.input_labels) == (("gen1.gen.delta", "gen1.gen.w"), ("v0i", "a0i"))
    assert generator.A[0] == pytest.approx([0, 100 * np.pi])
    mimo = sc.load(models / "tools" / "abcd_mimo.mat")
    assert (mimo.A.tolist(), mimo.B.tolist()) == (np.diag([-1, -2, -3]).tolist(), [[0, 1], [1, 1], [-1, 0]])
