"""Numbers, expressions and combinations of variables as they stand in a sentence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..._text import count, printable

_TERMS_SHOWN = 6
_NOISE = 1e-9  # A float this far below the largest coefficient is not spelt out.
_CHARACTERS_SHOWN = 160  # Of one expression.


def number_text(value: Any) -> str:
    """A number to six digits, or a sympy expression."""
    if isinstance(value, int):
        return str(value).replace("-", "−")
    if isinstance(value, float | complex):
        real, imaginary = value.real + 0.0, value.imag  # Adding zero turns -0.0 into 0.0.
        text = f"{real:.6g}"
        if imaginary:
            text = f"{real:.6g}{imaginary:+.6g}j" if real else f"{imaginary:.6g}j"
        return text.replace("-", "−").replace("e−", "e-")
    return expression_text(value)


def expression_text(expression: Any) -> str:
    import sympy

    short = expression.xreplace({number: sympy.Float(number, 6) for number in expression.atoms(sympy.Float)})
    text = printable(sympy.sstr(short, full_prec=False)).replace("**", "^").replace("*", "·").replace(" - ", " − ")
    text = f"−{text[1:]}" if text.startswith("-") else text
    return text if len(text) <= _CHARACTERS_SHOWN else f"{text[:_CHARACTERS_SHOWN]}…"


def combination_text(combination: Mapping[str, Any], whole: bool = False) -> str:
    """Such as "3·a − 2·b". A long one shows its largest terms, unless it is wanted `whole`."""
    shown = combination if whole else _largest_terms(combination)
    signed = []
    for label, coefficient in shown.items():
        factor = number_text(coefficient)
        is_a_sum = getattr(coefficient, "is_Add", False) or isinstance(coefficient, complex) and coefficient.real
        if is_a_sum:
            factor = f"({factor})"
        sign, size = ("−", factor[1:]) if factor.startswith("−") else ("+", factor)
        signed.append(f"{sign} {printable(label)}" if size == "1" else f"{sign} {size}·{printable(label)}")
    text = " ".join(signed)
    text = text[2:] if text.startswith("+") else f"−{text[2:]}"
    if len(shown) == len(combination):
        return text
    if len(shown) == len(_without_noise(combination)):
        return f"{text} + {count(len(combination) - len(shown), 'tiny term')}"
    return f"{text} + … ({len(combination):,} terms)"


def polynomial_text(coefficients: Sequence[Any], variable: str) -> str:
    """Such as "s^2 − g/l", from a monic polynomial's coefficients with the lowest first."""
    constant, *others = coefficients
    powers = {
        variable if power == 1 else f"{variable}^{power}": value for power, value in enumerate(others, 1) if value
    }
    text = combination_text(dict(reversed(powers.items())), whole=True)
    return f"{text} + {expression_text(constant)}".replace("+ −", "− ") if constant else text


def direction_text(direction: Mapping[str, Any]) -> str:
    """Such as "(a, b) = (1, −1)". A single variable stands alone."""
    shown = _largest_terms(direction)
    labels, values = ", ".join(map(printable, shown)), ", ".join(map(number_text, shown.values()))
    if len(direction) == 1:
        return labels
    if len(shown) == len(direction):
        return f"({labels}) = ({values})"
    return f"({labels}, …) = ({values}, …) in {len(direction):,} variables"


def _without_noise(combination: Mapping[str, Any]) -> Mapping[str, Any]:
    if not all(isinstance(value, float | complex) for value in combination.values()):
        return combination
    least = _NOISE * max(map(abs, combination.values()), default=0)
    return {label: value for label, value in combination.items() if abs(value) >= least}


def _largest_terms(combination: Mapping[str, Any]) -> Mapping[str, Any]:
    """In their own order. Of expressions, the first stand for all."""
    combination = _without_noise(combination)
    if len(combination) <= _TERMS_SHOWN:
        return combination
    labels = list(combination)
    if all(isinstance(value, int | float | complex) for value in combination.values()):
        labels.sort(key=lambda label: -float(f"{abs(combination[label]):.6g}"))
    kept = set(labels[: _TERMS_SHOWN - 2])
    return {label: value for label, value in combination.items() if label in kept}
