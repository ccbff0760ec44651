"""A model's equations as MathML, and as LaTeX for Markdown.

sympy's MathML printer is not used: it writes names unescaped, and elements that browsers have dropped.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

import sympy

from .._text import printable
from ..model.system import Data

_TERMS = 10
_OPERATIONS = 40
_GREEK = {unicodedata.name(x).split()[-1].lower().replace("lamda", "lambda"): x for x in "αβγδεζηθκλμνξπρστφχψω"}
_INDEXED = re.compile(r"([^\W\d_]+)(?:_?([0-9]+)|\[([0-9]+)\]|_([^\W_]+))?('*)")
_UNKNOWN, _LONG = sympy.Symbol("∗"), sympy.Symbol("(⋯)")


class Term(NamedTuple):
    """What stands before a term (a sign, and "=" at the start of the right side), its factor and its variable."""

    lead: str
    factor: Any
    variable: str


def terms(data: Data, row: int) -> list[Term]:
    """Row `row` of K x' = A x + B u. A bare pattern has ∗ for its factors."""
    result = []
    left = list(_entries(data, "K", row))
    for start, side in (("", left), ("=", [*_entries(data, "A", row), *_entries(data, "B", row)])):
        for k, (factor, variable) in enumerate(side[:_TERMS] or [(sympy.S.Zero, "")]):
            negative = factor.could_extract_minus_sign()
            sign = "−" if negative else "+" * (k > 0)
            result.append(Term(start * (k == 0) + sign, -factor if negative else factor, variable))
        if len(side) > _TERMS:
            result.append(Term("+", sympy.Symbol(f"{len(side) - _TERMS:,} more terms"), ""))
    return result


def _entries(data: Data, name: str, row: int) -> Iterator[tuple[Any, str]]:
    entries, labels = data.matrices[name], data.inputs if name == "B" else data.states
    values = entries.values[entries.graph.indptr[row] : entries.graph.indptr[row + 1]]
    for column, value in zip(entries.graph.row(row).tolist(), values.tolist(), strict=True):
        factor = _UNKNOWN if entries.is_pattern else value if entries.is_sympy else _rounded(value)
        yield _LONG if sympy.count_ops(factor) > _OPERATIONS else factor, labels.label(column) + "'" * (name == "K")


def _rounded(value: complex) -> Any:
    real, imag = (
        sympy.Integer(int(x)) if x.is_integer() and abs(x) < 1e6 else sympy.Float(x, 4)
        for x in (value.real, value.imag)
    )
    return real + sympy.I * imag


def as_mathml(term: Term) -> str:
    """One term a formula, so that a long equation can break between them."""
    lead = "".join(f'<mo lspace="0.25em" rspace="{0 if k else 0.25}em">{sign}</mo>' for k, sign in enumerate(term.lead))
    factor = "" if term.factor == 1 and term.variable else _bracketed(term.factor) + _GAP
    return f'<math displaystyle="true">{lead}{factor}{_name(term.variable) if term.variable else ""}</math>'


_GAP = '<mspace width="0.17em"></mspace>'


def _bracketed(node: Any) -> str:
    return f"<mrow><mo>(</mo>{_mathml(node)}<mo>)</mo></mrow>" if node.is_Add else _mathml(node)


def _mathml(node: Any) -> str:
    """One element."""
    if node.is_Symbol or node is sympy.pi:
        return _name(str(node))
    if node.is_Add:
        parts = [("−", -t) if t.could_extract_minus_sign() else ("+", t) for t in node.as_ordered_terms()]
        body = "".join(
            f"<mo>{sign}</mo>" * (k > 0 or sign == "−") + _mathml(part) for k, (sign, part) in enumerate(parts)
        )
        return f"<mrow>{body}</mrow>"
    if node.could_extract_minus_sign():
        return f"<mrow><mo>−</mo>{_bracketed(-node)}</mrow>"
    if node.is_Float or (node.is_Rational and (node.q > 12 or node.p > 10**9)):
        mantissa, _, exponent = sympy.sstr(sympy.Float(node, 4), min=-4, max=6, full_prec=False).partition("e")
        power = f"<mo>×</mo><msup><mn>10</mn><mn>{int(exponent)}</mn></msup>".replace("-", "−") if exponent else ""
        return f"<mrow><mn>{mantissa.removesuffix('.0').removesuffix('.')}</mn>{power}</mrow>"
    numerator, denominator = sympy.fraction(node)
    if denominator != 1:
        return f"<mfrac>{_mathml(numerator)}{_mathml(denominator)}</mfrac>"
    if node.is_Mul:
        return f"<mrow>{_GAP.join(map(_bracketed, node.as_ordered_factors()))}</mrow>"
    if node.is_Pow and node.exp == sympy.S.Half:
        return f"<msqrt>{_mathml(node.base)}</msqrt>"
    if node.is_Pow:
        base = _mathml(node.base) if node.base.is_Symbol else f"<mrow><mo>(</mo>{_mathml(node.base)}<mo>)</mo></mrow>"
        return f"<msup>{base}{_mathml(node.exp)}</msup>"
    if node.is_Function and all(isinstance(argument, sympy.Expr) for argument in node.args):
        arguments = "<mo>,</mo>".join(map(_mathml, node.args))
        return f"<mrow><mi>{escape(printable(node.func))}</mi><mrow><mo>(</mo>{arguments}<mo>)</mo></mrow></mrow>"
    return (
        f"<mn>{node}</mn>"
        if node.is_Integer
        else f"<mtext>{escape(printable(node).replace('I', 'i') if node is sympy.I else printable(node))}</mtext>"
    )


def _name(label: str) -> str:
    match = _INDEXED.fullmatch(label)
    if not match:
        return f"<mtext>{escape(printable(label))}</mtext>"
    index = match[2] or match[3] or match[4]
    name = f"<mi>{_GREEK.get(match[1], match[1])}</mi>"
    name = f"<msub>{name}<mn>{index}</mn></msub>" if index else name
    return f'<mrow>{name}<mo lspace="0" rspace="0">{"′" * len(match[5])}</mo></mrow>' if match[5] else name


def as_latex(equation: list[Term]) -> str | None:
    """None where a name holds characters that LaTeX would take for commands."""
    names = [
        *(term.variable for term in equation if term.variable),
        *(str(s) for t in equation for s in t.factor.free_symbols),
    ]
    names += [str(call.func) for term in equation for call in term.factor.atoms(sympy.Function)]
    if not all(name.isascii() and _INDEXED.fullmatch(name) for name in names):
        return None
    pieces = []
    for lead, factor, variable in equation:
        shown = "" if factor == 1 and variable else sympy.latex(factor)
        stem = re.sub(r"\[([0-9]+)\]", r"_\1", variable.rstrip("'"))
        name = sympy.latex(sympy.Symbol(stem)) + variable[len(variable.rstrip("'")) :] if variable else ""
        pieces += [
            lead.replace("−", "-"),
            rf"\left({shown}\right)" if factor.is_Add else shown,
            rf"\mathit{{{name}}}" if name else "",
        ]
    return " ".join(filter(None, pieces))


def as_text(equation: list[Term]) -> str:
    pieces = []
    for lead, factor, variable in equation:
        shown = "" if factor == 1 and variable else f"({factor})" if factor.is_Add else str(factor)
        pieces += [" ".join(lead), "·".join(filter(None, [shown, variable]))]
    return printable(" ".join(filter(None, pieces)))
