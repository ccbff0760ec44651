"""The modes of a value check as a table and as the data of a figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._text import count, printable
from ..graph.csr import Bools, Floats
from ..model.labels import Labels
from ..values.check import ValueCheck, analysis_of, mode_rows
from ..values.text.notation import number_text
from .document import Aside, Block, Figure, Paragraph, Table
from .figures.lettering import short_names
from .figures.scene import ModeMap

_MOST_ROWS = 16
_MOST_OF_A_KIND = 5  # Of the growing, the lost and the weak modes, where not all rows are shown.
_VARIABLES_NAMED = 4
_NAME_WIDTH = 30  # Letters.


def mode_map(check: ValueCheck) -> ModeMap | None:
    """None where the model has no modes that are numbers."""
    rows = mode_rows(check)
    if not rows:
        return None
    numbers = analysis_of(check).numbers
    is_for_an_estimator = bool(numbers.data.outputs.size and not numbers.data.inputs.size)
    return ModeMap(
        eigenvalues=np.array([row.eigenvalue for row in rows], complex),
        growing=np.array([row.grows for row in rows]),
        # A model for an estimator is not meant to be steered.
        lost_to_inputs=np.array([row.lost_to_inputs and not is_for_an_estimator for row in rows]),
        weak_for_inputs=np.array([row.weak_for_inputs for row in rows]),
        lost_to_outputs=np.array([row.lost_to_outputs for row in rows]),
        weak_for_outputs=np.array([row.weak_for_outputs for row in rows]),
        discrete=bool(numbers.data.dt),
        complete=numbers.model is not None and numbers.model.all_modes,
    )


def mode_blocks(check: ValueCheck) -> Iterator[Block]:
    """The section on the modes."""
    modes = mode_map(check)
    if modes is None:
        return
    lines = _lines(modes)
    shown = _most_telling(lines, modes)
    yield Paragraph(_introduction(modes, nshown=len(shown), nlines=len(lines)))
    if len(set(modes.eigenvalues.tolist())) > 1:  # One point is no picture.
        yield Figure("modes", modes, "The eigenvalues.")
    yield _table(check, modes, shown)


def mode_definitions(check: ValueCheck) -> Iterator[Block]:
    """How to read that section."""
    if not mode_rows(check):
        return
    data = analysis_of(check).numbers.data
    unit = "step" if data.dt is True else "unit of time"
    yield Aside(
        f"In the table of modes, frequencies are in radians per {unit}. The last columns name the strongest input or "
        "output, with a strength from 0 to 1 in balanced units. Below a millionth the mode is called weak."
    )


class _Line(NamedTuple):
    """One line of the table: an eigenvalue, and the positions of its copies among the modes."""

    eigenvalue: complex
    copies: list[int]
    is_a_pair: bool  # It stands for its conjugate too.


def _lines(modes: ModeMap) -> list[_Line]:
    """Slowest first. The copies of an eigenvalue share a line, since which of them is lost has no meaning."""
    copies: dict[complex, list[int]] = {}
    for position, z in enumerate(modes.eigenvalues.tolist()):
        copies.setdefault(z, []).append(position)
    lines = []
    for z, positions in copies.items():
        is_a_pair = z.imag != 0 and z.conjugate() in copies
        if z.imag > 0 or not is_a_pair:
            lines.append(_Line(z, positions, is_a_pair))
    return lines


def _most_telling(lines: list[_Line], modes: ModeMap) -> list[_Line]:
    """Some of the modes that grow, are lost or are weak, and then the slowest of all."""
    chosen: dict[int, None] = {}  # An ordered set.
    kinds = (
        modes.growing,
        modes.lost_to_inputs,
        modes.lost_to_outputs,
        modes.weak_for_inputs | modes.weak_for_outputs,
    )
    for of_this_kind in kinds:
        numbers = [number for number, line in enumerate(lines) if of_this_kind[line.copies].any()]
        chosen |= dict.fromkeys(numbers[:_MOST_OF_A_KIND])
    chosen |= dict.fromkeys(range(len(lines)))
    return [lines[number] for number in sorted(list(chosen)[:_MOST_ROWS])]


def _introduction(modes: ModeMap, nshown: int, nlines: int) -> str:
    total = len(modes.eigenvalues)
    if modes.complete:
        text = f"The model has {count(total, 'finite mode')}"
    else:
        text = f"The model is too large to compute every mode, so these are only the slowest {total:,}"
    if ngrowing := np.count_nonzero(modes.growing):
        text += f", of which {ngrowing:,} {'grows' if ngrowing == 1 else 'grow'}"
    if nshown == nlines:
        return f"{text}."
    return f"{text}. The table has the slowest, with the first that grow, are lost or are weak; the JSON has all."


def _table(check: ValueCheck, modes: ModeMap, lines: list[_Line]) -> Table:
    rows = mode_rows(check) or ()
    data = analysis_of(check).numbers.data
    variables_of = [
        list(dict.fromkeys(variable for copy in line.copies for variable in rows[copy].variables.tolist()))
        for line in lines
    ]
    name = _short_names(data.states, [v for variables in variables_of for v in variables[:_VARIABLES_NAMED]])
    columns: dict[str, list[tuple[str, ...]]] = {
        "Eigenvalue": [_eigenvalue(line) for line in lines],
        "Damping": [(_rounded(rows[line.copies[0]].damping, decimals=9),) for line in lines],
        "Frequency": [(_rounded(rows[line.copies[0]].frequency),) for line in lines],
        "Main variables": [_names([name.get(v, "") for v in variables]) for variables in variables_of],
    }
    if data.inputs.size:
        strengths = [row.inputs for row in rows]
        columns["Moved by"] = _ports(lines, data.inputs, strengths, modes.lost_to_inputs, modes.weak_for_inputs)
    if data.outputs.size:
        strengths = [row.outputs for row in rows]
        columns["Seen by"] = _ports(lines, data.outputs, strengths, modes.lost_to_outputs, modes.weak_for_outputs)
    return Table(tuple(columns), tuple(zip(*columns.values(), strict=True)), nnumeric=3)


def _eigenvalue(line: _Line) -> tuple[str, ...]:
    z = line.eigenvalue
    real = _rounded(z.real, digits=5)
    if not z.imag:
        text = real
    else:
        sign = "±" if line.is_a_pair else "+" if z.imag > 0 else "−"
        text = f"{real} {sign} {_rounded(abs(z.imag), digits=5)}j"
    return (text,) if len(line.copies) == 1 else (text, f"({len(line.copies):,} times)")


def _rounded(value: float | None, digits: int = 3, decimals: int | None = None) -> str:
    if value is None:
        return "–"
    if decimals is not None:
        value = round(value, decimals)  # What is left below that is rounding error.
    return number_text(float(f"{value:.{digits}g}"))


def _short_names(labels: Labels, indices: list[int]) -> dict[int, str]:
    distinct = sorted(set(indices))
    return dict(zip(distinct, short_names([labels.label(index) for index in distinct], _NAME_WIDTH), strict=True))


def _names(names: list[str]) -> tuple[str, ...]:
    """On one line if they are short, and else one below the other."""
    shown = names if len(names) <= _VARIABLES_NAMED else [*names[: _VARIABLES_NAMED - 1], "…"]
    joined = ", ".join(shown)
    return (joined,) if len(joined) <= _NAME_WIDTH else tuple(shown)


def _ports(
    lines: list[_Line], labels: Labels, strengths: Sequence[Floats], lost: Bools, weak: Bools
) -> list[tuple[str, ...]]:
    """For each line, how many copies are lost, and the strongest input or output for the others."""
    best = [np.max([strengths[copy] for copy in line.copies], axis=0) for line in lines]
    name = _short_names(labels, [int(each.argmax()) for each in best if len(each)])
    cells: list[tuple[str, ...]] = []
    for line, strength in zip(lines, best, strict=True):
        nlost = np.count_nonzero(lost[line.copies])
        if nlost == len(line.copies):
            cells.append(("lost",))
            continue
        cell = [f"{nlost:,} of {len(line.copies):,} lost"] if nlost else []
        if len(strength):  # A side with symbols has no strengths.
            remark = ", weak" if weak[line.copies].any() else ""
            cell.append(f"{printable(name[int(strength.argmax())])}: {strength.max():.2g}{remark}")
        cells.append(tuple(cell or ["–"]))
    return cells
