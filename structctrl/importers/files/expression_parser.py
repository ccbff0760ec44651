"""Parse the arithmetic in model files and table cells. The text is never evaluated as code.

sympy's own parser calls `eval`, and so cannot be given a file from someone else. This is a recursive-descent parser
with one method for each line of the grammar::

    equation = sum [ "=" sum ]
    sum      = product { ("+" | "-") product }
    product  = signed { ("*" | "/") signed }
    signed   = { "+" | "-" } atom [ ("^" | "**") signed | superscript ]
    atom     = number | variable | call | "(" sum ")"
    variable = name { "'" } [ "(t)" ] | "der(" variable ")"
    call     = name "(" sum { "," sum } ")"
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Container
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from ..._text import printable, suggestion
from ...errors import ModelError
from ...model.symbolic import algebra
from .text import PLAIN_PUNCTUATION, to_float

_MAX_LENGTH = 100_000
_MAX_NUMBER_LENGTH = 400
_MAX_DERIVATIVE_ORDER = 20

# To `re`, superscript digits are part of a word, so they are kept out of names: x² is a power.
_SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NAME_START = rf"[^\W\d{_SUPERSCRIPT_DIGITS}]"
_NAME_CHARACTER = rf"[^\W{_SUPERSCRIPT_DIGITS}]"
# Combining accents, except for one dot and two dots above. Those mean a derivative, and must not pass as a new name.
_ACCENT = r"[\u0300-\u0306\u0309-\u036f]"
_INDEX = r"\[[0-9]+\]"  # x[3] is one name.
_NAME = rf"{_NAME_START}(?:{_NAME_CHARACTER}|{_ACCENT})*(?:{_INDEX})?"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>{_NAME})
      | (?P<superscript>⁻?[{_SUPERSCRIPT_DIGITS}]+)
      | (?P<operator>\*\*|\S)    # Any other character too, so that the parser can point at it.
    )""",
    re.VERBOSE,
)
_OPERATOR_SPELLINGS = {"**": "^", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
_END = ""  # The text of the token after the last.

# Gives the sympy expression for a name and the order of its derivative, which is 0 for the name itself.
Resolve = Callable[[str, int], Any]


def normal_name(name: str) -> str:
    """One spelling for names that look the same, such as the micro sign and mu."""
    return unicodedata.normalize("NFC", name.strip()).replace("µ", "μ")


def is_name(text: str) -> bool:
    return bool(re.fullmatch(_NAME, text))


def constants_only(name: str, order: int) -> Any:
    """Resolve every name to a plain symbol, but for π."""
    if order:
        raise ModelError(f"{name} is no state, so it has no derivative")
    return sympy.pi if name in ("pi", "π") else sympy.Symbol(name)


def parse(text: str, resolve: Resolve = constants_only, *, equation: bool = False, signals: Container[str] = ()) -> Any:
    """Return the sympy expression, or for an `equation`, its left side minus its right side.

    `signals` are the names of the states and inputs, which may be written as x(t). An error gives the column.
    """
    if len(text) > _MAX_LENGTH:
        raise ModelError(f"the text is above the limit of {_MAX_LENGTH:,} characters")
    parser = _Parser(_tokenize(text), resolve, signals)
    try:
        value = parser.sum()
        if equation and parser.accept("="):
            value -= parser.sum()
        parser.expect(_END)
        return algebra.checked(value)
    except ModelError as error:
        raise ModelError(f"column {parser.error_column}: {error}") from None


class _Token(NamedTuple):
    kind: str  # The name of a group of `_TOKEN`, or "end".
    text: str
    column: int  # Counted from 1, as editors do.


def _tokenize(text: str) -> list[_Token]:
    tokens = []
    text = unicodedata.normalize("NFC", text)  # macOS may write ö as o and a mark, which is no letter.
    for match in _TOKEN.finditer(text.translate(PLAIN_PUNCTUATION).rstrip()):
        kind = str(match.lastgroup)
        written = match[kind]
        tokens.append(_Token(kind, _OPERATOR_SPELLINGS.get(written, written), match.start(kind) + 1))
    return [*tokens, _Token("end", _END, len(text.rstrip()) + 1)]


class _Parser:
    def __init__(self, tokens: list[_Token], resolve: Resolve, signals: Container[str]) -> None:
        self.tokens = tokens
        self.resolve = resolve
        self.signals = signals
        self.position = 0  # Of the next token.
        self.depth = 0  # How many brackets, calls and exponents are open.
        # `algebra` and `resolve` know nothing of the text, so the column to blame is set before each call to them.
        self.error_column = 1

    # The grammar.

    def sum(self) -> Any:
        # Adding all terms at once takes linear time, and adding them one by one quadratic.
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            term = self.product()
            terms.append(term if sign.text == "+" else -term)
        return sympy.Add(*terms)

    def product(self) -> Any:
        factors = [self.signed()]
        while operator := self.accept("*", "/"):
            factor = self.signed()
            self.error_column = operator.column
            factors.append(factor if operator.text == "*" else algebra.checked(1 / factor))
        return sympy.Mul(*factors)

    def signed(self) -> Any:
        # Brackets, calls and exponents all come through here, so this one count bounds the recursion.
        if self.depth > algebra.MAX_DEPTH:
            self.error_column = self.peek().column
            raise ModelError(f"the nesting is above the limit of {algebra.MAX_DEPTH}")
        self.depth += 1
        is_negative = False
        while sign := self.accept("+", "-"):
            if sign.text == "-":
                is_negative = not is_negative

        value = self.atom()
        token = self.peek()
        if token.text == "^" or token.kind == "superscript":
            self.position += 1
            exponent = self.signed() if token.text == "^" else _superscript_number(token.text)
            self.error_column = token.column
            value = algebra.power(value, exponent)
        self.depth -= 1
        return -value if is_negative else value  # The sign comes last: -2^2 is -4.

    def atom(self) -> Any:
        if self.accept("("):
            value = self.sum()
            self.expect(")")
            return value
        token = self.peek()
        self.error_column = token.column
        if token.kind == "number":
            self.position += 1
            return _exact_number(token.text)
        if token.kind != "name":
            raise self.unexpected("a number, a name or a bracket")
        # A bracket after a name starts a call, except in der(x) and x(t).
        if self.tokens[self.position + 1].text == "(" and token.text != "der" and token.text not in self.signals:
            return self.call()
        return self.variable()

    def variable(self) -> Any:
        """Read x, x', x'(t) or der(der(x))."""
        first_column = self.peek().column
        open_brackets = 0
        while self.accept_sequence("der", "("):
            open_brackets += 1
        if self.peek().kind != "name":
            raise self.unexpected("the name of a state")
        name = normal_name(self.peek().text)
        self.position += 1

        order = open_brackets
        while self.accept("'"):
            order += 1
        if name in self.signals:
            self.accept_sequence("(", "t", ")")
        for _ in range(open_brackets):
            self.expect(")")

        self.error_column = first_column
        if order > _MAX_DERIVATIVE_ORDER:
            raise ModelError(f"the order of the derivative is above the limit of {_MAX_DERIVATIVE_ORDER}")
        return self.resolve(name, order)

    def call(self) -> Any:
        function = self.peek()
        if function.text not in algebra.FUNCTIONS:
            nearest = suggestion(function.text, algebra.FUNCTIONS)
            raise ModelError(
                f'"{function.text}" is no known function. {nearest} For a product, write {function.text}*(...)'
            )
        self.position += 1
        self.expect("(")
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.expect(")")
        self.error_column = function.column
        return algebra.call(function.text, arguments)

    # Moving through the tokens.

    def peek(self) -> _Token:
        return self.tokens[self.position]

    def accept(self, *texts: str) -> _Token | None:
        """Take the next token if it is one of these."""
        token = self.tokens[self.position]
        if token.text not in texts:
            return None
        if token.kind != "end":
            self.position += 1
        return token

    def accept_sequence(self, *texts: str) -> bool:
        """Take the next tokens if they are just these, in this order."""
        end = self.position + len(texts)
        if [token.text for token in self.tokens[self.position : end]] != list(texts):
            return False
        self.position = end
        return True

    def expect(self, text: str) -> None:
        if self.accept(text):
            return
        # In 2 x or (a)(b), what the writer forgot is the operator, whatever else could stand here.
        starts_a_factor = self.peek().kind in ("name", "number") or self.peek().text == "("
        if starts_a_factor or text == _END:
            raise self.unexpected("an operator such as *")
        raise self.unexpected(f'"{text}"')

    def unexpected(self, wanted: str) -> ModelError:
        token = self.peek()
        self.error_column = token.column
        found = "the end" if token.kind == "end" else f'"{printable(token.text[:20])}"'
        return ModelError(f"expected {wanted} but found {found}")


def _exact_number(literal: str) -> Any:
    """A decimal is read exactly, so that 0.1 + 0.2 equals 0.3."""
    if len(literal) > _MAX_NUMBER_LENGTH:
        raise ModelError(f"a number is above the limit of {_MAX_NUMBER_LENGTH} characters")
    # Floating point goes first, since `Fraction` would work out every digit of 1e999999999, and of 0e999999999.
    if to_float(literal) == 0:
        return sympy.S.Zero
    return sympy.Rational(*Fraction(literal).as_integer_ratio())


def _superscript_number(text: str) -> Any:
    """Read ⁻² as -2."""
    return _exact_number(unicodedata.normalize("NFKC", text).translate(PLAIN_PUNCTUATION))
