"""Matrices written out as text: OpenModelica's four forms, and MATLAB scripts."""

import numpy as np
import pytest

import structctrl as sc

A, B, C = [[0, 1.5, 0], [-2, -0.25, 0], [0, 2, -3]], [[0], [1], [0]], [[1, 0, 0]]
PLANT = "A = [0 1.5 0; -2 -.25 0; 0 2 -3];\nB = [0; 1; 0];\n"


@pytest.fixture
def load(tmp_path):
    def load(text, language="m", **names):
        (tmp_path / f"plant.{language}").write_text(text, encoding="utf-8")
        return sc.load(tmp_path / f"plant.{language}", names=names or None)

    return load


def openmodelica(language, matrices, labels):
    """The layout of its linearized model. `labels` has the names of x, u and y."""
    sizes = dict(zip("nmp", map(len, labels), strict=True))
    axes = {"A": "n, n", "B": "n, m", "C": "p, n", "D": "p, m"}

    def literal(name):
        rows = [(" " if language == "jl" else ", ").join(f"{x:.16g}" for x in row) for row in matrices[name]]
        if not matrices[name].size:
            return "[]\n" if language == "py" else f"zeros({axes[name]})"
        return "[[" + "],\n\t[".join(rows) + "]]\n" if language == "py" else "[" + ";\n\t".join(rows) + "]"

    if language == "mo":
        lines = ['model linearized_model "Cart; v2"']
        lines += [f'  parameter Integer {size} = {value} "a number";' for size, value in sizes.items()]
        lines += ["  parameter Real x0[n] = {0, 0};", "  parameter Real u0[m] = zeros(0);"]
        lines += [f"  parameter Real {name}[{axes[name]}] =\n\t{literal(name)};\n" for name in axes]
        lines += ["  Real x[n](start=x0);", "  input Real u[m];", "  output Real y[p];"]
        for vector, names in zip("xuy", labels, strict=True):
            lines += [f"  Real '{vector}_{name}' = {vector}[{k}];" for k, name in enumerate(names, start=1)]
        return "\n".join([*lines, "equation\n  der(x) = A * x + B * u;\n  y = C * x + D * u;\nend linearized_model;\n"])
    returned = "A, B, C, D, stateVars, inputVars, outputVars"
    head, form, quote, brackets, tail = {
        "m": (f"function [{returned}] = linearized_model()", "{} = {};", "'", "{}", "Ts = 0.5; % stop time\nend"),
        "py": ("def linearized_model():", "    {} = {} # so", "'", "[]", f"    return (n, {returned})\n"),
        "jl": ("function linearized_model()\n # Cart #", "local {} = {}", '"', "[]", "Ts = 2; #stop time\nend"),
    }[language]
    values = sizes | {"x0": "[0, 0]"} | {name: literal(name) for name in axes}
    for role, names in zip(("state", "input", "output"), labels, strict=True):
        values[f"{role}Vars"] = ",".join(quote + name + quote for name in names).join(brackets)
    return "\n".join([head, *(form.format(*pair) for pair in values.items()), tail])


@pytest.mark.parametrize("language", ["mo", "m", "py", "jl"])
@pytest.mark.parametrize(
    ("n", "m", "p"), [(3, 1, 1), (1, 1, 1), (2, 2, 2), (4, 0, 2), (3, 2, 0), (1, 0, 0), (12, 3, 1)]
)
def test_openmodelicas_forms(load, rng, language, n, m, p):
    shapes = {"A": (n, n), "B": (n, m), "C": (p, n), "D": (p, m)}
    matrices = {name: rng.integers(-9, 9, shape) / 2**20 for name, shape in shapes.items()}
    labels = [[f"{stem}[{k},1].é" for k in range(size)] for stem, size in (("body", n), ("F", m), ("out", p))]
    system = load(openmodelica(language, matrices, labels), language)
    named = dict(zip(("states", "inputs", "outputs"), labels, strict=True))
    assert system == sc.DescriptorSystem(**matrices, **named, name="plant")
    assert system.dt == 0


@pytest.mark.parametrize(
    ("language", "old", "new", "cause"),
    [
        ("py", "    return", "    A[0][0] = 5\n    return", "Line 17 is no part.*savez"),
        ("py", "    return", "    A = [[1]]\n    return", "Line 17 changes A"),
        ("jl", "Ts =", "A .*= 2\nTs =", "Line 14 is no part.*writedlm"),
        ("mo", "der(x) = A", "2 * der(x) = A", "Line 25 is no part"),
        ("mo", "[1];", "[nan];", "gives A by more than plain numbers"),
        ("m", "[1];", "[1", "never closed"),
    ],
)
def test_an_edited_form_is_refused(load, language, old, new, cause):
    text = openmodelica(language, dict.fromkeys("ABCD", np.ones((1, 1))), [["x"], ["u"], ["y"]])
    with pytest.raises(sc.ModelError, match=cause):
        load(text.replace(old, new, 1), language)


@pytest.mark.parametrize(
    "text",
    [
        "clear; clc\n%% A = 1\nA = [0 1.5 0\n  -2 -.25 0  % it's [a spring\n\n  0 2 -3];\n"
        "B = [0 1 0]';\nrank(ctrb(A, B))",
        "A = [0 1.5 0; - 2, - .25 0; 0 2 -3]; B = [0; + 1; 0];",
        "A=[0,1.5,0;-2,-2.5e-1,0,;0,+2.,-3;],B=[0,1,0].'",
        "A = [0 1.5 ... so; on\n 0; −2 −.25 0; 0 2 −3]; B = [0 1 0];",
        "%{\nA = 1\n%{\n%}\nB = [\n%}\n" + PLANT,
        "setup\nload constants\nm = 2; b = 0.1; c = sqrt(2); a = 2*m;\n" + PLANT,
        PLANT + "disp('A = 1; 50% (of'); x = A'; y = B'; fprintf(\"B = 2\\n\"); plot(t, y, B=2)\nA\nfigure",
        PLANT + "if A(1, end) == 0 || A <= 1, x(A) = 2; end\nfor k = 1:3\n  s.A = k;\nend",
        PLANT + "K = lqr(A, B, eye(3), 1);\n[K, S, E] = lqr(A, B, Q, R);\nAcl = A - B*K;",
        PLANT + "return\nA = 0;",
        "function plant\nif true, x = 1; end\n" + PLANT + "end\nfunction y = other(A)\ny = A;\nend",
        PLANT.replace("A", "plant.A").replace("B", "plant.B"),
        "states = [1 2 3];\n" + PLANT,
    ],
)
def test_a_script_with_plain_matrices(load, text):
    system = load(text)
    assert (system.A.tolist(), system.B.tolist(), system.K.tolist()) == (A, B, np.eye(3).tolist())


@pytest.mark.parametrize(
    "statement",
    [
        *("A(2,1) = -k;", "A = A';", "A = [1 0 0; 0 1 0; 0 0 1];", "B (2) = 0", "x = B'; A(end, :) = []; y = 'a';"),
        *("[A, T] = balance(A);", "[~, B] = f();", "A += 1;", "A .*= 2;", "B(1)++;", "syms x A", "for B = 1:2, end"),
        *("if x A(1) = 2; end", "load other.mat", "eval('A = 1')", "adjust_plant", "if x, load('b'); end"),
        *("C = B';", "E = diag([1 1 0]);", "if x, C = [1 0 0]; end", "C = [1 - 2 0];", "C = [1-2 0 0];"),
        *("C = [1 0 0] * 2;", "C = [1 0 0] + [0 1 0];", "C = [1 0 2i];", "C = 1:3;", "C = [1 0 0]; C = ctrb(A, B);"),
        *("if x, else if y, end, C = [1 0 0]; end", "C = [1 0 0]; D = 1/2;", "K = eye(3) - A;"),
    ],
)
def test_what_is_computed_or_changed_is_refused_at_its_line(load, statement):
    with pytest.raises(sc.ModelError, match=r"Line 4 .*save plant\.mat A B C D"):
        load(f"a = 1; b = 2; c = 3; M = 4; k = 5; % None may stand in for a matrix.\n{PLANT}{statement}\n")


def test_an_ending_in_capitals(load):
    assert load(PLANT, "M").A.tolist() == A


def test_an_early_form_of_openmodelica(load):
    text = "function f()\n#= y = C * x\n A = 1 =#\nlocal A = [1, 2;\n3, 4] #= so =#\nlocal B = [5;\n6]\n(A, B)\nend"
    assert load(text, "jl").A.tolist() == [[1, 2], [3, 4]]
    assert load(PLANT + "Ts = 0.5; % stop time\nsys = ss(A, B, eye(3), 0, Ts);").dt == 0


def test_a_struct_takes_its_fields_with_it(load):
    with pytest.raises(sc.ModelError, match="Line 2 changes s,"):
        load("s.A = [1 2; 3 4]; s.B = [1; 0];\ns = reduce(s);")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A = [1 2; 3]; B = [1; 2];", "Line 1.*from 1 to 2 entries"),
        ("A = [1e-999]; B = 1;", "beyond the range"),
        ("A = eye(99999999999); B = 1;", "more than plain numbers"),
        ("A = 1; B = 1;\n%{\nA = 2;", "never closed"),
        ("% Nothing.\ndisp(1)", "No matrix is written out"),
    ],
)
def test_other_faults(load, text, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load(text)


def test_names_labels_and_sizes(load):
    text = "n = 3;\n" + PLANT.replace(" =", "f =") + "Cf = eye(n); Df = zeros(n, 1); states = {'x', 'x''', \"y\"};"
    system = load(text + "\nEf = inv(M);", A="Af", K=None)
    assert (system.A.tolist(), system.C.tolist(), system.state_labels) == (A, np.eye(3).tolist(), ("x", "x'", "y"))


@pytest.mark.parametrize(
    ("text", "dt"),
    [
        ("Ts = 0.1;", 0.1),
        ("Ts = 0.1; sampled = c2d(plant, Ts);", 0),
        ("Ts = 4; plant = ss(A, B, eye(3), zeros(3, 1), 'Name', 'x');", 0),
        ("plant = ss(A, B, eye(3), 0, 0.2);", 0.2),
        ("h = 0.3; Ts = 4; plant = dss(A, B, eye(3), 0, eye(3), h);", 0.3),
        ("plant = ss(A, B, [1, 0], 5);", 0),
        ("plant = ss(A, B, eye(3), zeros(size(B, 1), 1), 0.2, 'Name', 'x, y');", 0.2),
        ("plant = ss(A, B, eye(3), 0, 'Name', 'x', 'Ts', 0.2);", 0.2),
        ("plant = ss(A, B, eye(3), 0, Name='x', Ts=0.2);", 0.2),
        ("control = ss(Ak, Bk, Ck, Dk, 0.2);", 0),
    ],
)
def test_the_time_step_is_that_of_A(load, text, dt):
    assert load(PLANT + text).dt == dt
    assert load(PLANT + text, dt=None).dt == 0


def test_a_computed_time_step_is_not_passed_over(load):
    with pytest.raises(sc.ModelError, match="1/50 .computed. is no time step"):
        load(PLANT + "plant = ss(A, B, eye(3), 0, 1/50);")


def test_a_script_yields_to_a_saved_model_in_its_folder(load, tmp_path):
    assert load(PLANT) == sc.load(tmp_path)
    (tmp_path / "saved.json").write_text('{"A": -9, "B": 1}')
    assert sc.load(tmp_path).nstates == 1
