"""What a review says of numbers that are not exact."""

import re

import numpy as np
import pytest
from proposals.plants import nearly_cut_off, undecided

import structctrl as sc
from structctrl.report.summary import outcome


def test_a_doubt_is_in_the_headline_and_atol_settles_it():
    result = sc.review(nearly_cut_off())
    (headline,) = re.findall("<h1.*?>(.*)</h1>", result._repr_html_())
    assert headline == result.verdict == str(result).split("\n")[0]
    assert re.search("all but lost to the inputs, and .* outputs: give atol=1e-13", headline)
    assert outcome(result) == "doubt"
    assert "None is needed" not in str(result)
    assert "all nonzero values" not in str(result)

    coarse = sc.review(nearly_cut_off(), atol=1e-13)
    assert coarse.verdict.endswith("neither stabilizable nor detectable.")
    assert coarse.choices[0].couplings.cost == 1
    assert "atol = 1e-13" in coarse.model.assumptions[-1]
    assert "all but lost" not in sc.review(nearly_cut_off(), atol=0)._repr_html_()


def test_the_outputs_count_in_the_outcome():
    def outcome_with(C):
        return outcome(sc.review(sc.DescriptorSystem(None, np.diag([-1, -2]), [1, 1], C)))

    assert (outcome_with([1, 1]), outcome_with([1, 0])) == ("pass", "fail")
    plant, atol = undecided()
    result = sc.review(sc.DescriptorSystem(None, plant.A.T, 10 * np.eye(3), plant.B.T), atol=atol)
    assert (outcome(result), result.cautions) == ("doubt", ())
    assert result.verdict.endswith("stayed undecided.")
    assert "None is needed" not in str(result)


def test_undecided_outputs_are_not_called_detectable_beside_inputs_that_fail():
    plant, atol = undecided()
    A = np.diag([0, 0, 0, -50.0])
    A[:3, :3] = plant.A.T
    C = np.block([[plant.B.T, np.zeros((1, 1))], [np.eye(4)[3] * 1e3]])
    result = sc.review(sc.DescriptorSystem(None, A, 10 * np.eye(4)[:, :3], C), atol=atol, into="B")
    assert (result.values.stabilizable, result.values.observability.detectable) == (True, None)
    assert all(choice.sensors for choice in result.choices)
    assert "every lost mode decays" not in str(result)
    assert "and detectable as it stands" not in result._repr_html_()


@pytest.mark.parametrize("rtol", [None, 1e-3, 0.6])
@pytest.mark.parametrize("link", [1, 0.1])
def test_a_chain_is_not_both_safe_for_all_values_and_nearly_lost(link, rtol):
    A = link * np.eye(30, k=-1) - np.diag(np.arange(1.0, 31))
    result = sc.review(sc.DescriptorSystem(None, A, np.eye(30)[0]), rtol=rtol)
    is_safe = "for all nonzero values of the entries" in str(result)
    assert "last digits" not in result._repr_html_()
    assert is_safe or rtol == 0.6
    assert (outcome(result) == "pass") == is_safe == (result.values.numerically_controllable is True)


class Once:
    """An iterable that is no iterator, and yet can be read only once."""

    def __init__(self, items):
        self.items = iter(items)

    def __iter__(self):
        return self.items


@pytest.mark.parametrize("once", [iter, Once])
@pytest.mark.parametrize("row", [0, 1])
def test_every_search_obeys_an_option_that_can_be_read_only_once(once, row):
    twins = sc.DescriptorSystem(None, -np.eye(2), [1, 1])
    for options in ({"fixed": once([1 - row])}, {"allowed": once([(row, 1 - row)])}):
        assert [new.row for new in sc.review(twins, **options).choices[0].couplings.couplings] == [row]
