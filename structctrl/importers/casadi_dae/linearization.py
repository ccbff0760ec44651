"""The Jacobian of a CasADi model, as a pattern or at a point, and the system that it makes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from ..._text import listing, printable
from ...errors import ModelError
from ...graph.csr import Bools, Floats
from ...model.system import DescriptorSystem
from ..equilibrium import equilibrium_notes, is_off_balance
from ..nearby import directions, sizes
from ..origin import with_origin
from .model import Model, read_model
from .op_point import read_op_point

_PATTERN_NOTE = (
    "This is the pattern of the Jacobians at a generic point, which can hide a loss of control at rest. "
    "Give op_point for their values."
)
_MOST_VALUES_IN_NOTE = 30
_DIRECTIONS = 64  # A kink may show in one sector only, as that of max(0, min(x, -v)) does.
_NUDGES = 8


def linearize(dae: Mapping[str, Any], op_point: Any) -> DescriptorSystem:
    """Do the work of `from_casadi`."""
    model = read_model(dae)
    jacobian = _Jacobian(model)
    given = np.full(len(model.labels), np.nan) if op_point is None else read_op_point(op_point, model)
    if op_point is None:
        _require_constants(jacobian, model, left_open=list(model.positions["t"]))
        slopes, notes = jacobian.matrix(np.ones(len(jacobian.rows), bool)), [_PATTERN_NOTE]
    else:
        slopes, notes = _slopes_at(given, jacobian, model)
    if np.isnan(given[list(model.positions["t"])]).any():
        notes += _time_notes(model)

    n = model.nvariables
    is_differential = np.arange(n) < len(model.positions["x"])
    system = DescriptorSystem(
        K=sparse.diags_array(is_differential.astype(float)),
        A=slopes[:n, :n],
        B=slopes[:n, n:],
        C=slopes[n:, :n],
        D=slopes[n:, n:],
        states=model.labels[:n],
        inputs=model.labels[n : model.nsignals],
        outputs=model.output_labels,
        equations=model.row_labels[:n],
    )
    return with_origin(system, "CasADi model", [*notes, *model.notes])


class _Jacobian:
    """The slopes of all expressions by the variables and inputs. `rows`, `columns` and `entries` are parallel."""

    def __init__(self, model: Model) -> None:
        try:
            by_all = casadi.jacobian(model.expressions, model.symbols)
        except RuntimeError as error:
            raise ModelError("CasADi cannot differentiate the model: replace the parts without derivatives.") from error
        by_signals = by_all[:, : model.nsignals]
        if isinstance(by_signals, casadi.SX):
            by_signals = casadi.sparsify(by_signals)  # Drop the slopes that came out as a constant 0.
        self.shape = by_signals.shape
        self.rows, self.columns = (np.array(indices, int) for indices in by_signals.sparsity().get_triplet())
        self.entries = casadi.vec(by_signals.nz[:])
        values_and_slopes = casadi.densify(casadi.vertcat(model.expressions, self.entries))
        self._function = casadi.Function("slopes", [model.symbols], [values_and_slopes])

    def evaluate(self, point: Floats) -> Floats:
        """The value of each expression, and then that of each entry."""
        try:
            return np.asarray(self._function(point).full()).ravel()
        except RuntimeError as error:
            raise ModelError("CasADi cannot evaluate the model at the operating point: choose another.") from error

    def matrix(self, values: Any) -> sparse.csr_array:
        return sparse.csr_array((values, (self.rows, self.columns)), shape=self.shape)


def _slopes_at(given: Floats, jacobian: _Jacobian, model: Model) -> tuple[sparse.csr_array, list[str]]:
    """The Jacobian's values, and the notes on the point. `given` has NaN where the user gave no value."""
    left_open = [position for position in range(model.nsignals, len(given)) if np.isnan(given[position])]
    _require_constants(jacobian, model, left_open)
    point = np.nan_to_num(given, nan=0)
    point[left_open] = 1  # No slope depends on these, but a 0 might be divided by.
    _require_derivatives(jacobian, model, point)

    nrows = jacobian.shape[0]
    values, entries = np.split(jacobian.evaluate(point), [nrows])
    entries[_is_rounding(jacobian, model, point)] = 0
    slopes = jacobian.matrix(entries)

    stated = [f"{label} = {value:.6g}" for label, value in zip(model.labels, given, strict=True) if not np.isnan(value)]
    rest = "; all other variables and inputs are 0" if np.isnan(given[: model.nsignals]).any() else ""
    where = f"{listing(stated, _MOST_VALUES_IN_NOTE)}{rest}" if stated else "where all variables and inputs are 0"
    notes = [f"Linearized at the operating point {where}."]

    is_off = is_off_balance(values, abs(slopes) @ np.abs(point[: model.nsignals]))
    # Where an equation holds a parameter without a value, its balance cannot be told.
    can_be_told = abs(_dependence(model.expressions, model)[:, left_open]).sum(axis=1) == 0
    rows = np.flatnonzero((is_off & can_be_told)[: model.nvariables])
    labels = model.row_labels
    return slopes, notes + equilibrium_notes([labels[row] for row in rows], values[rows].tolist())


def _time_notes(model: Model) -> list[str]:
    """Time was left open, so no slope depends on it. It may still enter in a term of its own."""
    rows = np.flatnonzero(_dependence(model.expressions, model)[:, list(model.positions["t"])].sum(axis=1))
    if not len(rows):
        return []
    labels = model.row_labels
    return [f"Time enters {listing([labels[row] for row in rows])}, but changes no slope; that term is left out."]


def _require_constants(jacobian: _Jacobian, model: Model, left_open: list[int]) -> None:
    """Refuse if a slope depends on one of the parameters, or the time, that are `left_open`."""
    if not left_open or not len(jacobian.rows):
        return
    uses = _dependence(jacobian.entries, model)[:, left_open].sum(axis=0)
    needed = [position for position, times in zip(left_open, uses, strict=True) if times]
    if any(position in model.positions["t"] for position in needed):
        raise ModelError(
            "The slopes vary with time, and only constant ones can be judged. "
            'Make them constant, or freeze time, as in op_point={"t": 1.5}.'
        )
    if needed:
        names = listing([model.labels[position] for position in needed])
        raise ModelError(f"op_point gives no value for {names}: add it, or leave op_point out for the bare pattern.")


def _dependence(expressions: Any, model: Model) -> sparse.csr_array:
    """Which symbols each expression holds. Its Jacobian would miss those inside a comparison or a step."""
    function = casadi.Function("dependence", [model.symbols], [casadi.densify(expressions)])
    rows, columns = function.jac_sparsity(0, 0).get_triplet()
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(expressions.numel(), len(model.labels)))


@np.errstate(invalid="ignore")
def _require_derivatives(jacobian: _Jacobian, model: Model, point: Floats) -> None:
    """CasADi gives |x| the slope 0 at 0 without a word. So look whether a value or a slope jumps beside the point."""
    at_point = jacobian.evaluate(point)
    noise = 1e-12 * np.maximum(_term_sizes(jacobian, at_point, sizes(point)[: model.nsignals]), 1)
    is_faulty = ~np.isfinite(at_point)
    moves = directions(point, _DIRECTIONS) * (np.arange(len(point)) < model.nsignals)
    for move in (*moves, *-moves):
        wide, narrow = (np.abs(jacobian.evaluate(point + step * move) - at_point) for step in (1e-7, 1e-11))
        # The change of a smooth function shrinks with the step, down to rounding. That across a jump stays.
        is_faulty |= (narrow > 0.5 * wide) & (narrow > noise)
    if is_faulty.any():
        row_of = np.concatenate([np.arange(jacobian.shape[0]), jacobian.rows])
        raise ModelError(
            f"{printable(model.row_labels[row_of[np.argmax(is_faulty)]])} has no derivative at the operating point "
            "(a kink, a jump or no finite value): choose another point."
        )


def _term_sizes(jacobian: _Jacobian, at_point: Floats, scales: Floats) -> Floats:
    """The size of each expression's terms, and then the same in the units of each entry."""
    values, entries = np.split(np.abs(at_point), [jacobian.shape[0]])
    terms = values + jacobian.matrix(entries) @ scales
    return np.concatenate([terms, terms[jacobian.rows] / scales[jacobian.columns]])


def _is_rounding(jacobian: _Jacobian, model: Model, point: Floats) -> Bools:
    """Mark the entries that a nudge in the last digits of the point or the parameters upsets, such as sin(numpy.pi)."""
    nrows = jacobian.shape[0]
    entries = jacobian.evaluate(point)[nrows:]
    is_signal = np.arange(len(point)) < model.nsignals

    def change(nudge: Floats) -> Floats:
        return np.asarray(np.abs(jacobian.evaluate(point + nudge)[nrows:] - entries))

    is_rounding = np.zeros(len(entries), bool)
    for move in directions(point, _NUDGES) * (point != 0):
        is_rounding |= change(2e-15 * move * is_signal) > 0.5 * np.abs(entries)
        # A parameter may be a switch, as in mode == 1. That is upset too, but no more by a larger nudge.
        slight, larger = (change(step * move * ~is_signal) for step in (2e-15, 1e-11))
        is_rounding |= (slight > 0.5 * np.abs(entries)) & (larger > 10 * slight)
    return is_rounding
