"""Why a requirement fails, in the plant's names. A combination whose coefficients are unknown has None for them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._text import listing, printable
from ..values.text.notation import combination_text, number_text

if TYPE_CHECKING:
    from .authority import Share

_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
FULL_AUTHORITY = "authority 1"
GROWS = "a mode grows"


def series(names: Sequence[str], conjunction: str = "and") -> str:
    """Such as "a, b and c"."""
    if not 1 < len(names) <= 9:
        return listing(names, 6)
    return f"{listing(names[:-1])} {conjunction} {printable(names[-1])}"


def eigenvalues_text(eigenvalues: Sequence[Any]) -> str:
    """Such as "eigenvalue −1 ± 2j"."""
    texts: dict[str, None] = {}
    for z in eigenvalues:
        is_paired = isinstance(z, complex) and z.imag and z.conjugate() in eigenvalues
        real = f"{number_text(z.real)} " if z.real else ""
        texts[f"{real}± {number_text(abs(z.imag))}j" if is_paired else number_text(z if z.imag else z.real)] = None
    return f"{'eigenvalue' if len(texts) == 1 else 'eigenvalues'} {listing(list(texts), 3)}"


def not_steered(combination: Mapping[str, Any], eigenvalues: Sequence[Any], variables: Sequence[str]) -> str:
    at = f" ({eigenvalues_text(eigenvalues)})" if eigenvalues else ""
    others = [name for name in variables if name not in combination]
    rest = f"; {series(others)} {'is' if len(others) == 1 else 'are'} at fault too" if others else ""
    return f"no input moves {_combination(combination)}{at}{rest}"


def not_estimated(variables: Sequence[str], eigenvalues: Sequence[Any]) -> str:
    at = f" ({eigenvalues_text(eigenvalues)})" if eigenvalues else ""
    return f"{series(variables)} can be off without any output showing it{at}"


def not_held(
    tie: Mapping[str, Any], is_zero: bool, holdable: Sequence[str], asked: int, inputs: int, drifting: Sequence[str]
) -> str:
    if not inputs:
        return "no input is left to hold a set-point"
    if inputs < asked and len(holdable) >= inputs:
        number = _NUMBERS[inputs - 1] if inputs <= len(_NUMBERS) else inputs
        plural = f"{number} inputs hold at most {number} set-points"
        clauses = [plural if inputs > 1 else "one input holds at most one set-point"]
    elif is_zero:
        clauses = [f"{_combination(tie)} is 0 in every steady state"]
    else:
        clauses = [f"no input changes the steady value of {_combination(tie)}"]
    if holdable:
        clauses.append(f"{series(holdable)} can be held{' together' if len(holdable) > 1 else ''}")
    if drifting:
        clauses.append(f"if {series(drifting)} may drift, add {'it' if len(drifting) == 1 else 'them'} to ignore")
    return "; ".join(clauses)


def at_limits(stuck: Sequence[str] | None, without_them: str, is_sure: bool) -> str:
    """`stuck` are the inputs that every equilibrium holds at a limit, or None where there is no equilibrium."""
    if stuck is None:
        cause = "there is no equilibrium within the limits"
    else:
        them = "it" if len(stuck) == 1 else "them"
        cause = f"every equilibrium holds {series(stuck)} at a limit, and without {them} {without_them.split(';')[0]}"
    return cause if is_sure else f"{cause}; pushing one way may still do"


def too_weak(share: Share, wanted: float | None) -> str:
    return f"authority {share.authority:.2g} on {_mode(share)}, where {wanted:g} is asked"


def passed_with(share: Share | None) -> str:
    if share is None:
        return ""
    return FULL_AUTHORITY if share.authority > 0.995 else f"authority {share.authority:.2g} on {_mode(share)}"


def grows(eigenvalues: Sequence[Any], dual: bool) -> str:
    return f"{GROWS} that no {'output sees' if dual else 'input moves'} ({eigenvalues_text(eigenvalues)})"


def _mode(share: Share) -> str:
    z = complex(f"{share.eigenvalue:.3g}")
    at = eigenvalues_text([z, z.conjugate()]).removeprefix("eigenvalue ")
    return f"the mode at {at} in {series(share.variables)}" if share.variables else f"the modes at {at}"


def _combination(combination: Mapping[str, Any]) -> str:
    if len(combination) == 1:
        return printable(next(iter(combination)))
    if None in combination.values():
        return f"a combination of {series(list(combination))}"
    return combination_text(combination)
