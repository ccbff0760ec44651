import json

import pytest
import sympy
from conftest import ROOT

import structctrl as sc

CARTS = """
name = "Two carts"
states = ["x1", "x2"]
inputs = ["F"]
[equations]
cart1 = "m1*x1'' = -k*x1 + F"
cart2 = "m2*der(der(x2)) = -c*x2'(t)"
[outputs]
position = "x1"
[parameters]
m1 = 2.0
"""


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "model.toml").write_bytes(text.encode(encoding))
        return sc.load(tmp_path / "model.toml")

    return read


def with_right_side(text, more=""):
    equation = json.dumps("der(x) = " + text, ensure_ascii=False)
    return f'states = ["x"]\ninputs = ["u"]\n[equations]\nonly = {equation}\n{more}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_two_carts(load, encoding):
    system = load(CARTS.replace("\n", "\r\n").replace("Two", "Twö"), encoding)
    assert (system.name, system.state_labels, system.fixed) == ("Twö carts", ("x1", "x2", "x1'", "x2'"), ("x1'", "x2'"))
    assert str(system.K[:2, 2:].tolist()) == "[[2, 0], [0, m2]]"
    assert sc.check_controllability(system).unreachable == ("x2", "x2'")
    assert [coupling.equation for coupling in sc.propose_couplings(system).couplings] == ["cart2"]


@pytest.mark.parametrize(
    ("factor", "value"),
    [
        ("2^3**2", 512),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("8/4/2", 1),
        ("1 - 2 − 3", -4),
        ("3²×2", 18),
        ("0.1 + 0.2 - 0.3", 0),
        ("cos(π)", -1),
    ],
)
def test_arithmetic(load, factor, value):
    assert float(load(with_right_side(f"({factor})*x")).A[0, 0]) == value


def test_names_that_sympy_reserves_are_plain(load):
    names = ["I", "E", "S", "N", "gamma", "lambda", "θ"]
    assert load(with_right_side("*".join([*names, "x"]))).A[0, 0] == sympy.prod(map(sympy.Symbol, names))


def test_the_design_table_sets_defaults_and_is_saved(tmp_path):
    system = sc.load(ROOT / "examples" / "tank_process.toml")
    system.save(tmp_path / "saved.json")
    for model in (system, sc.load(tmp_path / "saved.json")):
        proposal = sc.propose_couplings(model)
        assert ([c.variable for c in proposal.couplings], proposal.cost, model.fixed) == (["h3"], 2, ("outlet",))
    assert sc.propose_couplings(system, into="AB", allowed=[("buffer", "pump")]).couplings[0].matrix == "B"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_right_side("2 x"), "Equation only, column 12: expected an operator"),
        (with_right_side("(x"), 'column 12: expected "\\)"'),
        (with_right_side("x + y'"), "column 14: y is no state"),
        (with_right_side("sine(x)"), 'Did you mean "sin"'),
        (with_right_side("__import__('os').system('true')"), "no known function"),
        (with_right_side("x.real"), "column 11"),
        (with_right_side("x/0"), "division by zero"),
        (with_right_side("u'"), "derivative of the input"),
        (with_right_side("t*x"), "varies with time: the factor of x holds t\\."),
        (with_right_side("9**9**9"), "limit"),
        (with_right_side("((9^999)^999)^999"), "limit"),
        (with_right_side("exp(exp(exp(99)))"), "limit"),
        (with_right_side("1e999999999"), "beyond the range"),
        (with_right_side("(" * 5000), "nesting"),
        (with_right_side("x" + "'" * 5000), "limit"),
        (with_right_side("9^p", "[parameters]\np = 1e9"), "limit"),
        (with_right_side("x^u", "[op_point]\nx = 9\nu = 1e9"), "at the operating point.*limit"),
        (with_right_side("x", "[op_point]\nxx = 0"), 'Did you mean "x"'),
        (with_right_side("p*x", "[parameters]\np = nan"), "finite"),
        (with_right_side("x", "[parameter]"), 'Did you mean "parameters"'),
        (with_right_side("x", "[design]\ncost = {onyl = 2}"), 'Did you mean "only"'),
        ("format = 2", "upgrade"),
        ("states = [", "not valid TOML"),
        ("", "needs states"),
    ],
    ids=lambda text: text[-30:],
)
def test_errors_give_the_place_and_the_cause(load, text, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load(text)


def test_fuzzed_equations_give_a_model_or_an_error(load, rng):
    def grow(depth):
        if depth == 0 or rng.random() < 0.2:
            return rng.choice(["x", "x", "x'", "u", "k", "0", "1", "-1", "2", "0.5", "99", "1e300", "pi"])
        form = rng.choice([*(f"({{}}){sign}({{}})" for sign in "+-*/^"), "max({}, {})", "atan2({}, {})", "call"])
        form = (
            rng.choice(["sin", "tan", "exp", "log", "sqrt", "abs", "sign", "acos"]) + "({})" if form == "call" else form
        )
        return form.format(grow(depth - 1), grow(depth - 1))

    refused = 0
    for trial in range(400):
        text = grow(3)
        if trial % 4 == 0:
            place = rng.integers(len(text))
            text = text[:place] + rng.choice([*"()'=^,.e²\\$ ", "der("]) + text[place + 1 :]
        try:
            str(sc.check_controllability(load(with_right_side(text, "[op_point]\nx = 0" * (trial % 3 == 0)))))
        except sc.ModelError:
            refused += 1
    assert 0 < refused < 400


def test_an_accent_may_be_a_character_of_its_own(tmp_path):
    decomposed = "Ho\u0308he"
    text = f'states = ["{decomposed}"]\n[equations]\nlevel = "{decomposed}\' = -2*{decomposed}"'
    (tmp_path / "tank.toml").write_text(text, "utf-8")
    system = sc.load(tmp_path)
    assert (system.state_labels, system.A[0, 0]) == (("Höhe",), -2)
