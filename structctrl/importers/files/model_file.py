"""The TOML model file (docs/formats.md): its text becomes sympy equations, which the symbolic importer linearizes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sympy

from ..._text import listing, printable, suggestion
from ...errors import ModelError
from ...model.system import DescriptorSystem
from ..origin import with_origin
from ..symbolic.equations import Equations
from .design_table import check_format, check_keys, with_design
from .expression_parser import constants_only, is_name, normal_name, parse
from .purpose_tables import TABLES, read_tables, with_tables
from .symbol_note import symbol_notes
from .text import PLAIN_PUNCTUATION
from .toml_text import parse_toml, read_toml_text

_KEYS = ("format", "name", "states", "inputs", "equations", "outputs", "parameters", "op_point", "design", *TABLES)
_TIME = sympy.Dummy("t")  # A dummy equals no symbol of the user's, not even a parameter named t.


class _WrittenFloat(str):
    """A TOML float as it was written, so that 0.1 is exactly a tenth."""


def read_model_file(path: Path, tol: float) -> DescriptorSystem:
    notes: list[str] = []
    text = read_toml_text(path, notes)
    # The file is parsed twice: coefficients must be exact, while the rest, such as prices, needs ordinary floats.
    document = parse_toml(text)
    exact_document = parse_toml(text, _WrittenFloat)
    check_format(document)
    check_keys(document, _KEYS, "The model file")
    tables = read_tables(document)
    if tables and document.keys() <= {"format", *TABLES}:
        raise ModelError("The file has only requirements or parts: name the model, and give this with --requirements.")

    state_names = _name_list(document, "states", required=True)
    input_names = _name_list(document, "inputs")
    scope = _Scope([*state_names, *input_names])
    _read_parameters(_section(exact_document, "parameters"), scope)
    # An empty [op_point] still asks for a linearization, so it differs from none.
    op_point = _read_op_point(_section(exact_document, "op_point"), scope) if "op_point" in document else None
    residuals = _read_expressions(_section(document, "equations"), "Equation", scope, op_point)
    outputs = _read_expressions(_section(document, "outputs"), "Output", scope, op_point)

    states = [scope.signals[name] for name in state_names]
    inputs = [scope.signals[name] for name in input_names]
    equations = Equations(residuals, states, inputs, outputs)
    system = equations.linearize(op_point, path.name, name=str(document.get("name", path.stem)), tol=tol)
    system = with_tables(with_design(system, document.get("design", {})), tables)
    notes += symbol_notes(scope.symbols - _link_symbols(tables.get("parts", {}), scope, system))
    return with_origin(system, path.name, [f"Read from {path.name}.", *notes])


class _Scope:
    """What each name in the file stands for. `resolve` and `resolve_constant` answer the parser."""

    def __init__(self, signal_names: list[str]) -> None:
        self.signals = {name: sympy.Function(name)(_TIME) for name in signal_names}  # The states and the inputs.
        self.parameters: dict[str, Any] = {}
        self.symbols: set[str] = set()  # The names met so far that have no value.

    def resolve(self, name: str, order: int) -> Any:
        if name in self.signals:
            signal = self.signals[name]
            return sympy.Derivative(signal, (_TIME, order)) if order else signal
        if name == "t" and not order and name not in self.parameters:
            return _TIME
        return self.resolve_constant(name, order)

    def resolve_constant(self, name: str, order: int) -> Any:
        if name in self.signals:
            raise ModelError(f"{name} is a variable, but a constant is needed here")
        if name in self.parameters and not order:
            return self.parameters[name]
        value = constants_only(name, order)
        self.symbols.update(map(str, value.free_symbols))  # Nothing is added for π.
        return value


def _link_symbols(parts: dict[str, Any], scope: _Scope, system: DescriptorSystem) -> set[str]:
    """The names in the parts that are no outputs. Those that are symbols are meant to have no value."""
    names = {name for contents in parts.values() for name in contents} - set(system.output_labels)
    if valued := sorted(names & scope.parameters.keys()):
        raise ModelError(
            f"{listing(valued)} is both in [parts] and in [parameters]: take it out of [parameters]. "
            "A link's gain is chosen, or given with params (--param)."
        )
    return names


def _name_list(document: dict[str, Any], key: str, *, required: bool = False) -> list[str]:
    names = document.get(key, None if required else [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        # TOML counts a line below [equations] as part of that table, hence the advice on where to put it.
        raise ModelError(
            f'The model file needs {key} as a list of names above the first table, as in {key} = ["a", "b"].'
        )
    for name in names:
        if not is_name(normal_name(name)):
            raise ModelError(
                f'{key}: "{printable(name)}" is no name; use letters, digits and _, starting with a letter.'
            )
    return [normal_name(name) for name in names]


def _section(document: dict[str, Any], key: str) -> dict[str, Any]:
    section = document.get(key, {})
    if not isinstance(section, dict):
        raise ModelError(f"{key} must be a table: write [{key}], and below it one name = value on each line.")
    return section


def _read_parameters(section: dict[str, Any], scope: _Scope) -> None:
    """Add the parameters to the scope in the order of the file, so that each may use those above it."""
    for key, written in section.items():
        name = normal_name(key)
        with _errors_at(f"Parameter {key}"):
            value = _read_constant(written, scope)
            # A name that was used above has stayed a symbol there, and would then mean two things.
            if name in scope.signals or name in scope.symbols:
                raise ModelError("it is a state or an input, or is used before its value is given")
            scope.parameters[name] = value


def _read_op_point(section: dict[str, Any], scope: _Scope) -> dict[Any, Any]:
    op_point = {}
    for key, written in section.items():
        name = normal_name(key.translate(PLAIN_PUNCTUATION))
        without_primes = name.rstrip("'")  # The point may give derivatives too.
        if without_primes not in scope.signals and without_primes != "t":
            raise ModelError(f'op_point: "{printable(key)}" is no state or input. {suggestion(key, scope.signals)}')
        with _errors_at(f"op_point {key}"):
            op_point[parse(name, scope.resolve)] = _read_constant(written, scope)
    return op_point


def _read_constant(written: Any, scope: _Scope) -> Any:
    """Read a TOML integer, a TOML float, or an expression in quotes."""
    is_number_or_text = isinstance(written, int | str) and not isinstance(written, bool)
    # The parser would take TOML's inf and nan for symbols.
    if not is_number_or_text or str(written).strip("+- ") in ("inf", "nan"):
        raise ModelError("the value must be a finite number, or an expression in quotes")
    if isinstance(written, _WrittenFloat):
        written = written.replace("_", "")  # TOML allows 1_000.5.
    return parse(str(written), scope.resolve_constant)


def _read_expressions(
    section: dict[str, Any], noun: str, scope: _Scope, op_point: dict[Any, Any] | None
) -> list[tuple[str | None, Any]]:
    """Return the label and the expression of each line. `noun` is "Equation" or "Output"."""
    expressions: list[tuple[str | None, Any]] = []
    for label, text in section.items():
        place = f"{noun} {label}"
        if not isinstance(text, str):
            raise ModelError(f"{printable(place)} must be text in quotes.")
        with _errors_at(place):
            expression = parse(text, scope.resolve, equation=noun == "Equation", signals=scope.signals)
        if op_point is not None:
            with _errors_at(f"{place} at the operating point"):
                _check_limits_at(op_point, text, scope)
        expressions.append((label.strip(), expression))
    return expressions


def _check_limits_at(op_point: dict[Any, Any], text: str, scope: _Scope) -> None:
    """Parse the text with the point's values. x^u is harmless as written, but sympy would never finish 9^1e9."""

    def resolve_at_point(name: str, order: int) -> Any:
        variable = scope.resolve(name, order)
        default = sympy.S.Zero if order else variable  # A derivative that the point leaves out is zero.
        return op_point.get(variable, default)

    parse(text, resolve_at_point, equation=True, signals=scope.signals)


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    """Make a sentence of an error's cause, with the place in the file before it."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{printable(place)}, {error}.") from None
