"""A verification as a short table: the requirement, pass or fail, and the reason."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from .._text import LIST_SLACK, printable
from ..model.data import Data
from . import reasons
from .reasons import series

BARELY = 0.001  # A pass with less authority than this.
_FAILURES_SHOWN = 8  # Rows for one requirement at one operating point.


class Checked(Protocol):
    @property
    def requirement(self) -> str: ...
    @property
    def case(self) -> str | None: ...
    @property
    def failed(self) -> tuple[str, ...]: ...
    @property
    def passed(self) -> bool | None: ...
    @property
    def authority(self) -> float | None: ...
    @property
    def reason(self) -> str: ...


class Row(NamedTuple):
    """A row that `is_failure_case` belongs to the last one that is not."""

    requirement: str
    verdict: str
    reason: str
    is_failure_case: bool = False


def verdict(check: Checked) -> str:
    if check.passed:
        return "barely" if check.authority is not None and check.authority < BARELY else "pass"
    return "undecided" if check.passed is None else "fail"


def line(check: Checked) -> str:
    without = f" without {series(check.failed)}" if check.failed else ""
    return ": ".join(filter(None, [f"{check.requirement}{_at(check.case)}{without}", verdict(check), check.reason]))


def subject(given: Any, names: Sequence[str], data: Data) -> str:
    """What a requirement names, in few words."""
    if not isinstance(given, tuple):
        left_out = [name for name in data.states.all if name not in set(names)] if len(names) < data.states.size else []
        return f"all but {_short(left_out)}" if left_out else "all variables"
    return _short(names)


def headline(checks: Sequence[Checked]) -> str:
    failures = [check for check in checks if check.passed is False]
    if any(not check.failed for check in failures):
        sentence = "The requirements are not met."
    elif failures:
        fewest = min(len(check.failed) for check in failures)
        losses = dict.fromkeys(" + ".join(check.failed) for check in failures if len(check.failed) == fewest)
        sentence = f"The requirements are not met after the loss of {series(list(losses), 'or')}."
    elif any(check.passed is None for check in checks):
        sentence = "Whether the requirements are met stayed undecided."
    else:
        sentence = f"The requirements are {'barely ' if 'barely' in map(verdict, checks) else ''}met."
    return sentence


def rows(checks: Sequence[Checked], subjects: Mapping[str, str], spare: int) -> list[Row]:
    table = []
    for (requirement, case), group in itertools.groupby(checks, lambda check: (check.requirement, check.case)):
        intact, *after_failures = group
        table.append(Row(f"{requirement} {subjects[requirement]}{_at(case)}", verdict(intact), intact.reason))
        if intact.passed is not False:  # Otherwise every failure case would say the same.
            table += _failure_rows(after_failures, spare)
    return table


def growing_caution(case: str | None, eigenvalues: Sequence[Any], dual: bool) -> str:
    text = reasons.grows(eigenvalues, dual)
    return f"Whatever was asked{_at(case)}: {text}."


def as_text(first_sentence: str, table: Sequence[Row], cautions: Sequence[str]) -> str:
    labels = ["  " * (1 + row.is_failure_case) + row.requirement for row in table]
    width, verdict_width = max(map(len, labels)), max(len(row.verdict) for row in table)
    lines = [
        f"{label:{width}}  {row.verdict:{verdict_width}}  {row.reason}".rstrip()
        for label, row in zip(labels, table, strict=True)
    ]
    return "\n".join([first_sentence, *lines, *cautions])


def _failure_rows(checks: Sequence[Checked], spare: int) -> list[Row]:
    """Each loss that breaks the requirement or lets a mode grow, unless a part of it does; then the worst other."""
    fatal = {frozenset(check.failed) for check in checks if check.passed is False}

    def is_implied(check: Checked) -> bool:
        return any(frozenset(check.failed) - {name} in fatal for name in check.failed)

    notable = [check for check in checks if not check.passed and not is_implied(check)]
    notable += [check for check in checks if check.passed and reasons.GROWS in check.reason]
    table = [Row(f"without {series(check.failed)}", verdict(check), check.reason, True) for check in notable]
    if len(table) > _FAILURES_SHOWN + 1:
        rest = notable[_FAILURES_SHOWN:]
        names = series([" + ".join(check.failed) for check in rest], "or")
        grows = f"; {reasons.GROWS} after some" if any(reasons.GROWS in check.reason for check in rest) else ""
        table[_FAILURES_SHOWN:] = [Row(f"{len(rest):,} more losses", _worst(rest), f"without {names}{grows}", True)]
    if passes := [check for check in checks if check.passed and reasons.GROWS not in check.reason]:
        least = min(passes, key=lambda check: check.authority or 0)
        label = f"any {'other ' if table else ''}{'loss' if spare == 1 else f'loss of up to {spare} parts'}"
        reason = least.reason
        if reason not in ("", reasons.FULL_AUTHORITY):
            reason = f"at worst, without {series(least.failed)}: {reason}"
        table.append(Row(label, _worst(passes), reason, True))
    return table


def _worst(checks: Sequence[Checked]) -> str:
    return min(map(verdict, checks), key=("fail", "undecided", "barely", "pass").index)


def _at(case: str | None) -> str:
    return "" if case is None else f" at {printable(case)}"


def _short(names: Sequence[str]) -> str:
    text = ", ".join(map(printable, names))
    return (
        text
        if len(text) <= 40 or len(names) <= 2 + LIST_SLACK
        else f"{printable(names[0])} and {len(names) - 1:,} more"
    )
