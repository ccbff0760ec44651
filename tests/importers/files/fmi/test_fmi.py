"""The rules of FMI 2 and 3, on descriptions written here and on those of real exporters."""

import gzip
import json
import pickle
import zipfile

import numpy as np
import pytest

import structctrl as sc
from structctrl.cli import main
from structctrl.importers.files.fmi import unit
from structctrl.model.system import data_of

MODEL_EXCHANGE = '<ModelExchange modelIdentifier="m"/>'
# A cart, with its variables in no helpful order. Each is (name, type, attributes, the state of which it is the rate).
CART = [
    ("time", "Real", 'causality="independent"', None),
    ("der(v)", "Real", "", "v"),
    ("mass", "Real", 'causality="parameter" variability="fixed"', None),
    ("F", "Real", 'causality="input"', None),
    ("x", "Real", "", None),
    ("v", "Real", "", None),
    ("der(x)", "Real", "", "x"),
    ("y", "Real", 'causality="output"', None),
]
CART_LISTS = {"der(x)": ["v"], "der(v)": ["F"], "y": ["x"]}


def description(version, variables=CART, lists=CART_LISTS, interface=MODEL_EXCHANGE):
    """`lists` maps each unknown to its dependencies, or to None. Value references differ from positions."""
    positions = {variable[0]: position for position, variable in enumerate(variables, start=1)}
    references = {name: len(variables) - position for name, position in positions.items()}
    refer = positions if version == 2 else references
    declared = ""
    for name, kind, attributes, state in variables:
        head = f'name="{name}" valueReference="{references[name]}" {attributes}'
        derivative = f'derivative="{refer[state]}"' if state else ""
        if version == 2:
            declared += f"<ScalarVariable {head}><{kind} {derivative}/></ScalarVariable>"
        else:
            declared += f"<{kind.replace('Real', 'Float64')} {head} {derivative}/>"

    def unknowns(tag, key, names):
        stated = {name: " ".join(str(refer[other]) for other in lists[name] or ()) for name in names}
        texts = {name: "" if lists[name] is None else f'dependencies="{stated[name]}"' for name in names}
        return "".join(f'<{tag} {key}="{refer[name]}" {texts[name]}/>' for name in names)

    derivatives = [name for name in lists if name.startswith("der(")]
    outputs = [name for name in lists if name not in derivatives]
    if version == 2:
        structure = f"<Outputs>{unknowns('Unknown', 'index', outputs)}</Outputs>"
        structure += f"<Derivatives>{unknowns('Unknown', 'index', derivatives)}</Derivatives>"
    else:
        structure = unknowns("Output", "valueReference", outputs)
        structure += unknowns("ContinuousStateDerivative", "valueReference", derivatives)
    return (
        f'<fmiModelDescription fmiVersion="{version}.0" modelName="cart">{interface}'
        f"<ModelVariables>{declared}</ModelVariables><ModelStructure>{structure}</ModelStructure></fmiModelDescription>"
    )


@pytest.fixture(params=[2, 3])
def version(request):
    return request.param


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "modelDescription.xml").write_text(text, encoding)
        return sc.load(tmp_path / "modelDescription.xml")

    return load


def patterns(system):
    return [system.pattern(name).toarray().astype(int).tolist() for name in "ABC"]


def cautions(verdict):
    return " ".join(finding.message for finding in verdict.findings if finding.severity == "caution")


def test_a_unit_gives_a_labelled_pattern(load, version):
    cart = load(description(version))
    assert (cart.name, cart.state_labels, cart.input_labels, cart.output_labels) == ("cart", ("x", "v"), ("F",), ("y",))
    assert patterns(cart) == [[[0, 1], [0, 0]], [[0], [1]], [[1, 0]]]
    assert sc.check_values(cart).controllable is None
    for verdict in (sc.check_controllability(cart), sc.check_observability(cart)):
        assert verdict
        assert not cautions(verdict)
        assert "a yes can be optimistic" in str(verdict)


def test_random_patterns_come_back(load, version, rng):
    for _ in range(15):
        n, m, p = rng.integers(1, 5, 3)
        states, inputs, outputs = (
            [f"{stem}{k}" for k in range(size)] for stem, size in zip("xuy", (n, m, p), strict=True)
        )
        variables = [(x, "Real", "", None) for x in states] + [(f"der({x})", "Real", "", x) for x in states]
        variables += [(y, "Real", 'causality="output"', None) for y in outputs]
        variables = [variables[k] for k in rng.permutation(len(variables))]
        variables += [(u, "Real", 'causality="input"', None) for u in inputs]
        whole = rng.random((n + p, n + m)) < 0.4
        unknowns = [f"der({x})" for x in states] + outputs
        lists = {name: np.array(states + inputs)[row].tolist() for name, row in zip(unknowns, whole, strict=True)}
        system = load(description(version, variables, lists))
        assert patterns(system) == [whole[:n, :n].tolist(), whole[:n, n:].tolist(), whole[n:, :n].tolist()]
        assert (data_of(system).D.graph.to_sparse().toarray() == whole[n:, n:]).all()


def test_only_listed_derivatives_make_states_and_only_continuous_reals_are_taken(load, version):
    extra = [
        ("der(y)", "Real", "", "y"),
        ("gear", "Integer", 'causality="input"', None),
        ("held", "Real", 'causality="input" variability="discrete"', None),
        ("alarm", "Boolean", 'causality="output"', None),
    ]
    lists = CART_LISTS | {"der(v)": ["time", "mass", "F", "gear", "held"], "alarm": None}
    cart = load(description(version, CART + extra, lists))
    assert patterns(cart) == patterns(load(description(version)))
    assert "inputs were taken, which leaves out gear, held." in str(cart)
    assert "outputs were taken, which leaves out alarm." in str(cart)
    assert not cautions(sc.check_observability(cart))


def test_an_output_that_is_a_state_sees_it(load, version):
    variables = [("v", "Real", 'causality="output"', None) if item[0] == "v" else item for item in CART]
    cart = load(description(version, variables, CART_LISTS | {"y": [], "v": []}))
    assert (cart.output_labels, patterns(cart)[2]) == (("y", "v"), [[0, 0], [0, 1]])


def test_an_alias_in_fmi_2_is_the_same_variable_but_an_integer_is_not(load):
    variables = [*CART, ("gear", "Integer", 'causality="input"', None)]
    text = description(2, variables, CART_LISTS | {"y": [], "der(x)": ["v", "gear"]})
    for name, reference in (("y", 1), ("gear", 0)):  # Both get the reference of x.
        text = text.replace(f'"{name}" valueReference="{reference}"', f'"{name}" valueReference="4"')
    assert patterns(load(text)) == [[[0, 1], [0, 0]], [[0], [1]], [[1, 0]]]


ARRAYS = """<fmiModelDescription fmiVersion="3.0" modelName="grid"><ModelExchange/><ModelVariables>
<UInt64 name="n" valueReference="1" causality="structuralParameter" start="2"/>
<Float64 name="T" valueReference="2" causality="output"><Dimension valueReference="1"/><Dimension start="2"/></Float64>
<Float64 name="dT" valueReference="3" derivative="2"><Dimension valueReference="1"/><Dimension start="2"/></Float64>
<Float32 name="q" valueReference="4" causality="input"><Dimension start="2"/></Float32>
<Float64 name="s" valueReference="5"/><Float64 name="ds" valueReference="6" derivative="5"/>
</ModelVariables><ModelStructure><Output valueReference="2" dependencies=""/>
<ContinuousStateDerivative valueReference="3" dependencies="4"/>
<ContinuousStateDerivative valueReference="6" dependencies="2"/>
</ModelStructure></fmiModelDescription>"""


def test_arrays_expand_row_by_row_into_dense_blocks(load):
    grid = load(ARRAYS)
    assert (grid.state_labels, grid.input_labels) == (("T[1,1]", "T[1,2]", "T[2,1]", "T[2,2]", "s"), ("q[1]", "q[2]"))
    assert patterns(grid) == [[[0] * 5] * 4 + [[1, 1, 1, 1, 0]], [[1, 1]] * 4 + [[0, 0]], np.eye(4, 5).tolist()]


@pytest.mark.parametrize(
    ("lists", "AB", "on_inputs", "on_outputs"),
    [
        ({"der(x)": None, "der(v)": None}, [[1, 1, 1], [1, 1, 1]], "yes then means nothing", "yes then means nothing"),
        ({"der(v)": None}, [[0, 1, 0], [1, 1, 1]], "no dependencies for der(v)", "no dependencies for der(v)"),
        ({"der(v)": ["y"]}, [[0, 1, 0], [1, 1, 1]], "no dependencies for der(v)", "no dependencies for der(v)"),
        ({"y": None}, [[0, 1, 0], [0, 0, 1]], "", "no dependencies for its outputs"),
        ({"der(x)": [], "der(v)": []}, [[0, 0, 0], [0, 0, 0]], "empty lists", "empty lists"),
        ({"der(v)": []}, [[0, 1, 0], [0, 0, 0]], "The input F enters no state derivative", ""),
    ],
)
def test_misleading_lists_bring_a_caution(load, version, lists, AB, on_inputs, on_outputs):
    cart = load(description(version, lists=CART_LISTS | lists))
    assert np.hstack(patterns(cart)[:2]).tolist() == AB
    for verdict, wanted in ((sc.check_controllability(cart), on_inputs), (sc.check_observability(cart), on_outputs)):
        assert wanted in cautions(verdict)
        assert bool(wanted) == bool(cautions(verdict))


def test_co_simulation_is_trusted_only_with_directional_derivatives(load, version):
    flag = "providesDirectionalDerivative" + ("s" if version == 3 else "")
    for interface, doubted in [
        ("<CoSimulation/>", True),
        (f'<CoSimulation {flag}="false"/>', True),
        (f'<CoSimulation {flag}="true"/>', False),
        (MODEL_EXCHANGE + "<CoSimulation/>", False),
    ]:
        verdict = sc.check_controllability(load(description(version, interface=interface)))
        assert ("no directional derivatives" in cautions(verdict)) == doubted


def test_cautions_reach_every_output_and_survive_saving(load, tmp_path, capsys):
    cart = load(description(2, lists=dict.fromkeys(CART_LISTS)))
    copies = [pickle.loads(pickle.dumps(cart))]  # noqa: S301
    for name in ("cart.json", "cart.mat"):
        cart.save(tmp_path / name)
        copies.append(sc.load(tmp_path / name))
    for copy in copies:
        assert copy == cart
        for check in (sc.check_controllability, sc.check_observability):
            assert check(copy).findings == check(cart).findings != ()
    assert "means nothing" in cautions(sc.check_controllability(cart))
    assert any("means nothing" in finding.message for finding in sc.review(cart).cautions)
    for command in ("check", "propose"):
        main([command, str(tmp_path / "modelDescription.xml")])
        assert "means nothing" in " ".join(capsys.readouterr().out.split())


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return path


def test_an_archive_and_a_folder_give_the_same_as_the_description(load, tmp_path):
    cart = load(description(2))
    assert sc.load(tmp_path) == cart
    (tmp_path / "copy.txt").write_text('<?xml version="1.0"?>\n' + description(2))
    assert sc.load(tmp_path / "copy.txt") == cart
    for folder in ("", "cart/"):
        members = {f"{folder}modelDescription.xml": description(2), f"{folder}binaries/linux64/cart.so": "no library"}
        assert sc.load(archive(tmp_path / "cart.fmu", members)) == cart
    with pytest.raises(sc.ModelError, match="holds no modelDescription"):
        sc.load(archive(tmp_path / "cart.fmu", {"readme.txt": ""}))
    with pytest.raises(sc.ModelError, match="names does not apply"):
        sc.load(tmp_path / "modelDescription.xml", names={"A": "x"})


@pytest.mark.parametrize(("encoding", "name"), [("utf-16", "速度"), ("Shift_JIS", "速度"), ("ISO-8859-1", "Höhe")])
def test_the_declared_encoding_keeps_the_names(load, encoding, name):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + description(2).replace('"v"', f'"{name}"')
    assert load(text, encoding).state_labels == ("x", name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<fmiModelDescription fmiVersion="1.0"/>', "FMI 1.0.*export it as FMI 2 or 3"),
        (description(2, lists={}, interface="<CoSimulation/>"), "exposes no states.*model exchange"),
        (description(3, lists={"y": []}), "exposes no states"),
        (description(2).replace('dependencies="6"', 'dependencies="0"'), "der.x. refers to the variable 0"),
        (description(2).replace('dependencies="6"', 'dependencies="5,6"'), "whole number"),
        (description(2).replace('derivative="5"', ""), "does not say of which variable"),
        (description(2).replace('derivative="5"', 'derivative="6"'), "v stands twice"),
        (description(2)[:-30], "no well-formed XML"),
        ('<!DOCTYPE a [<!ENTITY name "cart">]>' + description(2).replace('"cart"', '"&name;"'), "entities"),
        ("<svg/>", "no FMI model description"),
        (ARRAYS.replace('start="2"/>\n', 'start="1000000000"/>\n'), "limit of 1,000,000 elements"),
        (ARRAYS.replace('start="2"', 'start="300"'), "entries, above the limit"),
    ],
    ids=lambda text: text[-25:],
)
def test_refusals_name_the_cause(load, text, cause):
    with pytest.raises(sc.ModelError, match=cause):
        load(text)


def test_the_limit_on_text_holds_inside_an_archive(tmp_path, monkeypatch):
    monkeypatch.setattr(unit, "MAX_TEXT_BYTES", 5000)
    path = archive(tmp_path / "cart.fmu", {"modelDescription.xml": description(2) + " " * 5000})
    with pytest.raises(sc.ModelError, match="above the limit"):
        sc.load(path)


@pytest.mark.parametrize("packed", [False, True])
def test_damaged_units_give_a_model_or_an_error(tmp_path, rng, packed):
    path = tmp_path / "grid.fmu"
    whole = archive(path, {"modelDescription.xml": ARRAYS}).read_bytes() if packed else ARRAYS.encode()
    refused = 0
    for _ in range(200):
        damaged = bytearray(whole)
        damaged[rng.integers(len(whole))] = rng.choice(list(whole))
        path.write_bytes(damaged)
        try:
            sc.load(path)
        except sc.ModelError:
            refused += 1
    assert 0 < refused < 200


# What each note in the published expectations asks for.
REFUSALS = {"exposes no states": "exposes no states", "FMI 1.0": "FMI 1.0"}
CAUTIONS = {
    "no input enters": "enter no state derivative",
    "every list is empty": "empty lists",
    "states no dependencies": "means nothing",
}


def test_the_published_units(models):
    for name, facts in json.loads((models / "fmi" / "expected.json").read_text()).items():
        path, note = models / "fmi" / name / "modelDescription.xml", facts.pop("note", "")
        if note.startswith("refuse"):
            (cause,) = (cause for words, cause in REFUSALS.items() if words in note)
            with pytest.raises(sc.ModelError, match=cause):
                sc.load(path)
            continue
        system = sc.load(path)
        verdict = sc.check_controllability(system)
        found = {key: getattr(system, key) for key in ("nstates", "ninputs", "noutputs")}
        found |= {f"nnz{matrix}": system.pattern(matrix).nnz for matrix in "ABC"}
        found |= {"controllable": bool(verdict), "observable": bool(sc.check_observability(system))}
        assert {key: found[key] for key in facts} == facts, name
        assert all(caution in cautions(verdict) for words, caution in CAUTIONS.items() if words in note), name


def test_a_gzipped_description(tmp_path, version):
    (path := tmp_path / "modelDescription.xml.gz").write_bytes(gzip.compress(description(version).encode()))
    assert sc.load(path).state_labels == sc.load(tmp_path).state_labels == ("x", "v")


def test_thousands_of_dimensions(load):
    deep = ARRAYS.replace('<Dimension start="2"/></Float32>', '<Dimension start="1"/>' * 3000 + "{}</Float32>")
    assert load(deep.format("")).ninputs == 1
    with pytest.raises(sc.ModelError, match="too many dimensions"):
        load(deep.format('<Dimension start="900000"/>'))


def test_a_path_through_a_discrete_variable_is_a_caution(load, version):
    variables = [*CART, ("held", "Real", 'variability="discrete"', None)]

    def cautions(known):
        system = load(description(version, variables, {"der(x)": [known], "der(v)": ["F"], "y": ["x"]}))
        return [finding.message for finding in sc.check_controllability(system).findings if finding.kind == "source"]

    assert "on der(x) through the clocked or discrete held" in cautions("held")[0]
    assert cautions("mass") == []
