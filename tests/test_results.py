"""What every public result promises: it can be copied, sent to another process, and never changed."""

import copy
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import sympy
from scipy.linalg import block_diag

import structctrl as sc
from structctrl import dmi

a, b = sympy.symbols("a b")
SYSTEMS = {
    "sound": lambda: sc.DescriptorSystem(None, [[-1, 0], [1, -2]], [1, 0], [0, 1]),
    "cut off": lambda: sc.DescriptorSystem(None, np.diag([-1, -2, 0]), [1, 0, 0], [1, 0, 0], states=["p", "q", "r"]),
    "twins": lambda: sc.DescriptorSystem(None, np.diag([-0.3, -0.3, -1]), [1, 2, 1], [1, 1, 1]),
    "complex": lambda: sc.DescriptorSystem(None, np.diag([1j, 1j]), [1, 1], [1, 1]),
    "singular": lambda: sc.DescriptorSystem(np.diag([1, 0, 1]), block_diag(-1, [[1, 0], [1, -1]]), [1, 0, 0]),
    "ill-posed": lambda: sc.DescriptorSystem(np.zeros((2, 2)), [[1, 0], [1, 0]], [1, 0], [1, 1]),
    "symbols": lambda: sc.DescriptorSystem(None, sympy.diag(a, a, sympy.sqrt(b)), [1, 1, 0], [1, 0, 1]),
    "pattern": lambda: sc.DescriptorSystem(None, np.eye(2, dtype=bool), [True, False]),
}
QUESTIONS = [
    sc.check_controllability,
    sc.check_observability,
    sc.check_values,
    sc.weak_points,
    sc.propose_couplings,
    sc.review,
]
NEEDS = sc.Requirements(hold="y[0]", estimate=True, spare=1, limits={"u[0]": (-1, np.inf)})
LINKS = {"leak": np.diag([-1, 0, 0])}
GRAPH = [[1, 0, 0], [1, 1, 0], [0, 0, 1]]

# Each entry makes a fresh result, none of whose lazy attributes has been read.
RESULTS = {
    f"{ask.__name__} of {name}": lambda ask=ask, system=system: ask(system())
    for ask in QUESTIONS
    for name, system in SYSTEMS.items()
} | {
    "actuators": lambda: sc.place_actuators(SYSTEMS["cut off"]()),
    "shared sensors": lambda: sc.place_sensors(SYSTEMS["cut off"](), dedicated=False),
    "with prices": lambda: sc.propose_couplings(SYSTEMS["cut off"](), cost={"q'": 2, ("r'", "p"): 0.5}),
    "with params": lambda: sc.review(SYSTEMS["symbols"](), params={a: 0.1, "b": 2}),
    "lost mode": lambda: sc.check_values(SYSTEMS["symbols"]()).lost[0],
    "mode": lambda: sc.check_values(SYSTEMS["twins"]()).modes[0],
    "values of outputs": lambda: sc.check_values(SYSTEMS["twins"](), rtol=1e-4).observability,
    "finding": lambda: sc.check_controllability(SYSTEMS["cut off"]()).findings[0],
    "coupling": lambda: sc.propose_couplings(SYSTEMS["cut off"]()).couplings[0],
    "certificate": lambda: sc.propose_couplings(SYSTEMS["cut off"]()).certificate,
    "model facts": lambda: sc.review(SYSTEMS["sound"]()).model,
    "requirements": lambda: NEEDS,
    "verification": lambda: sc.verify({"a": SYSTEMS["twins"](), "b": SYSTEMS["twins"]()}, NEEDS),
    "verification of symbols": lambda: sc.verify(SYSTEMS["symbols"]()),
    "verification of a pattern": lambda: sc.verify(SYSTEMS["pattern"]()),
    "check": lambda: sc.verify(SYSTEMS["twins"](), NEEDS).checks[-1],
    "selection": lambda: sc.choose_parts(SYSTEMS["sound"](), budget=2),
    "selection of links": lambda: sc.choose_parts(SYSTEMS["twins"](), parts=LINKS),
    "review with requirements": lambda: sc.review(SYSTEMS["twins"](), goal=NEEDS),
    "review with parts": lambda: sc.review(SYSTEMS["twins"](), parts=LINKS),
    "decomposition": lambda: dmi.decompose(GRAPH),
    "part": lambda: dmi.decompose(GRAPH).blocks[0],
    "augmentation": lambda: dmi.augment(GRAPH),
    "certificate of an augmentation": lambda: dmi.augment(GRAPH).certificate,
}


def copies_of(result):
    return [pickle.loads(pickle.dumps(result)), copy.deepcopy(result), copy.copy(result)]  # noqa: S301


def assert_frozen(result):
    for name in {*dir(result), "anything_new"} - {"__class__", "__dict__"}:
        with pytest.raises(AttributeError):
            setattr(result, name, None)
        with pytest.raises(AttributeError):
            delattr(result, name)


def test_every_public_result_is_covered():
    public = [getattr(module, name) for module in (sc, dmi) for name in module.__all__]
    result_types = {item for item in public if isinstance(item, type) and hasattr(item, "to_dict")}
    assert len(result_types) >= 16
    assert result_types <= {type(make()) for make in RESULTS.values()}


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_a_result_is_frozen_and_its_copies_say_the_same(make):
    result = make()
    assert_frozen(result)
    unread = copies_of(result)
    expected = (type(result), result.to_dict(), str(result))
    assert_frozen(result)
    for twin in (*unread, *copies_of(result)):
        assert (type(twin), twin.to_dict(), str(twin)) == expected
    assert_frozen(unread[0])


def test_results_come_back_from_another_process():
    systems = [SYSTEMS["sound"](), SYSTEMS["twins"]()]
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        sound, twins = pool.map(sc.check_values, systems)
    assert (sound.controllable, twins.eigenvalues, twins.variables) == (True, (-0.3,), ("x[0]", "x[1]"))
