"""One lost eigenvalue in a sentence: the combination that no input moves or no output sees, and what it does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..._text import count
from ..analysis import ValueAnalysis
from ..record import ModeRecord, growth_signs
from .notation import combination_text, direction_text, number_text, polynomial_text
from .wording import words_for

_COMBINATIONS_SHOWN = 8
_SHORT = 160  # Characters. Of longer combinations one is shown.


class _Verb(NamedTuple):
    singular: str
    plural: str


def reason_for(analysis: ValueAnalysis, loss: ModeRecord, combinations: Sequence[Mapping[str, Any]]) -> str:
    if loss.open_because == "infinity":
        return (
            f"The lost mode at {_eigenvalue(loss)} may be only a rounding error: K is singular within the accuracy. "
            "Give K in integers or fractions, or write its dependent equations without derivatives."
        )
    if not combinations:
        return _without_combinations(analysis, loss)
    several = len(combinations) > 1
    write = direction_text if analysis.dual else combination_text
    texts = [write(combination) for combination in sorted(combinations, key=len)[:_COMBINATIONS_SHOWN]]
    is_whole = len(texts) == len(combinations) and (not several or sum(map(len, texts)) <= _SHORT)
    noun = "direction" if analysis.dual else "combination"
    if not is_whole:
        subject = f"{count(len(combinations), noun)}, such as {texts[0]}{'' if analysis.dual else ','}"
    elif analysis.dual and max(map(len, combinations)) > 1:
        subject = f"the {noun}{'s' * several} {_series(texts)}"
    else:
        subject = _series(texts)
    verb = _behaviour(analysis, loss)
    does = verb.plural if several else verb.singular

    if analysis.dual:
        sentence = f"No output sees {subject}, which {does}."
    else:
        sentence = f"{subject} {does} whatever the inputs do."
    if loss.eigenvalue is not None and loss.count > len(combinations):
        chain = ": the others follow in a Jordan chain" if loss.chains_are_sure else ""
        sentence += f" In all, {loss.count:,} modes at {_eigenvalue(loss)} are lost{chain}."
    if loss.open_because == "boundary":
        sentence += " That eigenvalue is on the boundary of stability, as far as the numbers can tell."
    return sentence


def _without_combinations(analysis: ValueAnalysis, loss: ModeRecord) -> str:
    modes, moved = count(loss.count, "mode"), words_for(analysis).moved
    if loss.eigenvalue is not None:
        return f"{modes} at {_eigenvalue(loss)} cannot be {moved}."
    return f"{modes} cannot be {moved}, at eigenvalues that were not worked out."


def _series(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _eigenvalue(loss: ModeRecord) -> str:
    return number_text(loss.eigenvalue)


def _behaviour(analysis: ValueAnalysis, loss: ModeRecord) -> _Verb:
    """What the combination does."""
    discrete = bool(analysis.data.dt)
    if loss.eigenvalue is None:
        roots = f"at the roots of {polynomial_text(loss.polynomial, 'z' if discrete else 's')}"
        return _Verb(f"evolves {roots}", f"evolve {roots}")
    at = _eigenvalue(loss)
    if not loss.eigenvalue - int(discrete) and not loss.open_because:
        if analysis.dual:
            return _Verb(f"stays as it is (eigenvalue {at})", f"stay as they are (eigenvalue {at})")
        return _Verb("is conserved", "are conserved")
    if discrete and not loss.eigenvalue:
        return _Verb("is gone after one step", "are gone after one step")
    if loss.stable and discrete:
        return _Verb(f"decays by a factor of {at} a step", f"decay by a factor of {at} a step")
    if loss.stable:
        return _Verb(f"decays at {at}", f"decay at {at}")
    if loss.stable is None or not loss.has_number:
        return _Verb(f"evolves with the eigenvalue {at}", f"evolve with the eigenvalue {at}")
    if growth_signs(loss.eigenvalue, discrete) <= 0:
        return _Verb(f"oscillates undamped at {at}", f"oscillate undamped at {at}")
    rate = f"by a factor of {at} a step" if discrete else f"at {at}"
    return _Verb(f"grows {rate}", f"grow {rate}")
