"""python-control's nonlinear systems, linearized at an operating point.

A point is one vector here: the states, and then the inputs.
"""

from __future__ import annotations

import copy
import math
import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._text import count, listing, printable
from ...errors import ModelError
from ...graph.csr import Floats
from ...model.accuracy import Accuracy
from ...model.labels import Labels
from ...model.reading import read_entries
from ..equilibrium import equilibrium_notes, is_off_balance
from .differences import DIGITS, NoSlope, Slopes, Undecided, jacobian
from .time_dependence import find_time_dependence


def linearize(sys: Any, op_point: Any) -> tuple[list[Floats], Accuracy, list[str]]:
    """Return A, B, C and D, their accuracy, and notes on the operating point. `sys` must know its sizes."""
    labels = [*sys.state_labels, *sys.input_labels]
    op_point, frozen_time = _without_time(op_point, labels)
    point = _read_point(sys, op_point, labels)
    time = frozen_time or 0
    function = partial(_derivatives_and_outputs, sys, time)
    values = function(point)
    precision = _precision(sys, time, point)

    try:
        slopes = jacobian(function, point, _nudged(sys, time, point, max(precision.max(), 1e-13)), precision)
    except NoSlope as fault:
        raise _refusal(sys, fault, labels) from None

    n = sys.nstates
    A, B = slopes.values[:n, :n], slopes.values[:n, n:]
    C, D = slopes.values[n:, :n], slopes.values[n:, n:]
    stated = listing([f"{label} = {value:.6g}" for label, value in zip(labels, point, strict=True)], 30)
    notes = [
        f"Linearized by finite differences at the operating point {stated}; {_digits(slopes)}.",
        *_doubt_notes(sys, slopes, labels),
        *_time_notes(sys, point, slopes, frozen_time),
        *_balance_notes(sys, point, values, slopes.values),
    ]
    return [A, B, C, D], _accuracy(slopes.values, slopes.errors, n), notes


def with_sizes(sys: Any, op_point: Any) -> Any:
    """Return a copy of the system, which takes the numbers of states and inputs that it lacks from the point."""
    sized = copy.copy(sys)
    if not isinstance(op_point, Mapping):  # A dict may leave variables out, and so tells no number.
        with suppress(TypeError, ValueError):  # Reading the point will tell what is wrong with it.
            x, u = _as_pair(op_point)
            if sys.nstates is None:
                sized.set_states(np.size(x))
            if sys.ninputs is None:
                sized.set_inputs(0 if u is None else np.size(u))
    if not sized.nstates:
        raise ModelError("The system has no states: give nlsys its states=.")
    return sized


def _precision(sys: Any, time: float, point: Floats) -> Floats:
    """For x' and then y, that of the type in which the system's functions answer."""
    answers = [np.ravel(law(time, *np.split(point.copy(), [sys.nstates]))) for law in (sys.dynamics, sys.output)]
    precisions = [np.finfo(answer.dtype).eps if answer.dtype.kind == "f" else 0 for answer in answers]
    return np.repeat(np.array(precisions, float), [len(answer) for answer in answers])


def _nudged(sys: Any, time: float, point: Floats, nudge: float) -> Callable[[Floats], Floats]:
    """The system's function, with the last digits of the point, and of parameters that are right angles, changed."""
    # Each variable gets its own nudge, so that a difference of two moves too.
    shift = nudge * np.random.default_rng(0).uniform(1, 2, len(point)) * point
    # Other parameters stay, since the function may compare them with a constant.
    angles = {name: value * (1 + nudge) for name, value in sys.params.items() if _is_right_angles(value)}
    return lambda place: _derivatives_and_outputs(sys, time, place + shift, angles)


def _is_right_angles(value: Any) -> bool:
    return isinstance(value, float) and 1 < abs(value) < 100 and abs(math.sin(2 * value)) < 1e-13


def _refusal(sys: Any, fault: NoSlope, labels: list[str]) -> ModelError:
    row = printable(_row_label(sys, fault.row))
    by = "" if fault.column is None else f" by {printable(labels[fault.column])}"
    if isinstance(fault, Undecided):
        return ModelError(
            f"Steps of different lengths disagree on whether {row} has a slope{by}: long ones show one, and short "
            "ones none. Compute in double precision, take out any quantizer, or move the point away from a kink."
        )
    return ModelError(
        f"{row} has no derivative{by} at the operating point (a kink, a jump or no finite value): choose another point."
    )


def _digits(slopes: Slopes) -> str:
    """Say how many digits the entries hold."""
    is_entry = slopes.values != 0
    relative_errors = slopes.errors[is_entry] / np.abs(slopes.values[is_entry])
    digits = np.clip(np.round(-np.log10(relative_errors)), 1, DIGITS)
    if (digits >= DIGITS - 1).all():  # Every bound allows for rounding in the last digit.
        return f"the values hold about {DIGITS} digits"
    return f"the least accurate value is sure to about {count(int(digits.min()), 'digit')}"


def _doubt_notes(sys: Any, slopes: Slopes, labels: list[str]) -> list[str]:
    notes = []
    if slopes.is_disputed.any():
        entries = [f"{_row_label(sys, row)} by {labels[column]}" for row, column in np.argwhere(slopes.is_disputed)]
        notes.append(
            f"Steps of different lengths disagree on the slope of {listing(entries, 5)}. A kink or a sharp bend is "
            "close: the slope at the point is taken, and the answers hold only for moves that stay short of it."
        )
    if slopes.is_coarse.any():
        rows = [_row_label(sys, row) for row in np.flatnonzero(slopes.is_coarse).tolist()]
        notes.append(f"Rounding in {listing(rows, 5)} is coarser than double precision, and may hide a weak slope.")
    return notes


def _time_notes(sys: Any, point: Floats, slopes: Slopes, frozen_time: float | None) -> list[str]:
    """Refuse slopes that vary with time, unless the user chose one. A term in time alone changes no slope."""
    if frozen_time is not None:
        return [f"Time is frozen at t = {frozen_time:.6g}; the answers hold for that instant's coefficients only."]
    with np.errstate(all="ignore"):
        varying = find_time_dependence(partial(_derivatives_and_outputs, sys), point, slopes, sys.dt)
    if len(varying.slopes):
        raise ModelError(
            f"The slopes of {printable(_row_label(sys, varying.slopes[0]))} vary with time, and only constant ones can "
            'be judged. Make them constant, or freeze time in a dict by label, as in op_point={"t": 1.5}.'
        )
    if len(varying.values):
        rows = listing([_row_label(sys, row) for row in varying.values])
        return [f"Time enters {rows}, but changed no slope at the times tried; that term is left out."]
    return []


def _balance_notes(sys: Any, point: Floats, values: Floats, slopes: Floats) -> list[str]:
    n = sys.nstates
    drift = values[:n] - point[:n] if sys.dt else values[:n]  # In discrete time, the next state must equal this one.
    rows = np.flatnonzero(is_off_balance(drift, np.abs(slopes[:n]) @ np.abs(point)))
    return equilibrium_notes([f"{sys.state_labels[row]}'" for row in rows], drift[rows].tolist())


def _accuracy(slopes: Floats, errors: Floats, n: int) -> Accuracy:
    """Keep each entry's error. The one figure for all is the median of the relative errors."""
    relative_errors = errors[slopes != 0] / np.abs(slopes[slopes != 0])
    relative = np.median(relative_errors) if len(relative_errors) else 10.0 ** (1 - DIGITS)
    blocks = {"A": errors[:n, :n], "B": errors[:n, n:], "C": errors[n:, :n]}
    return Accuracy(float(relative), {name: read_entries(name, block) for name, block in blocks.items()})


def _derivatives_and_outputs(sys: Any, time: float, point: Floats, params: Any = None) -> Floats:
    """Return x' and then y."""
    x, u = point[: sys.nstates], point[sys.nstates :]
    try:
        # The user's functions get copies, since they may write to their arguments.
        derivatives = np.asarray(sys.dynamics(time, x.copy(), u.copy(), params), complex).ravel()
        outputs = np.asarray(sys.output(time, x.copy(), u.copy(), params), complex).ravel()
    except Exception as error:
        remedy = "correct it, or choose another point" if len(u) else "correct it, or give nlsys its inputs="
        raise ModelError(
            f"The system's own function fails at the operating point ({type(error).__name__}: "
            f"{printable(error)[:200]}): {remedy}."
        ) from error
    if len(derivatives) != sys.nstates:
        raise ModelError(
            f"The update function returns {count(len(derivatives), 'value')} for {count(sys.nstates, 'state')}: "
            "return one for each."
        )
    values = np.concatenate([derivatives, outputs])
    # A complex value, such as a negative number to the power 0.5, lies outside the model's domain.
    return np.where(values.imag == 0, values.real, np.nan).astype(float)


def _row_label(sys: Any, row: int) -> str:
    """Name a component of `_derivatives_and_outputs`."""
    labels = [f"{label}'" for label in sys.state_labels] + list(sys.output_labels)
    # nlsys lets an output function go without declared outputs, and those have no labels.
    return labels[row] if row < len(labels) else "an output"


def _without_time(op_point: Any, labels: list[str]) -> tuple[Any, float | None]:
    """Take the key "t" out of a dict, unless a state or input has that name."""
    if not isinstance(op_point, Mapping) or "t" not in op_point or "t" in labels:
        return op_point, None
    time = op_point["t"]
    if not isinstance(time, numbers.Real) or not math.isfinite(time):
        raise ModelError(f"op_point gives t the value {printable(repr(time))[:60]}: give a finite number.")
    return {key: value for key, value in op_point.items() if key != "t"}, float(time)


def _read_point(sys: Any, op_point: Any, labels: list[str]) -> Floats:
    """Accept (x, u), an OperatingPoint, or a dict by label. What is not given is 0."""
    try:
        if isinstance(op_point, Mapping):
            point = _point_from_labels(op_point, labels)
        else:
            point = _point_from_pair(sys, *_as_pair(op_point))
    except ModelError:
        raise  # It is a ValueError too, and already names an unknown label.
    except (TypeError, ValueError, OverflowError):
        sizes = f"{count(sys.nstates, 'state')} and {count(len(sys.input_labels), 'input')}"
        raise ModelError(
            f"A nonlinear system needs an operating point, here real values for {sizes}: "
            "give op_point=(x0, u0), the result of find_operating_point, or a dict by label."
        ) from None
    if not np.isfinite(point).all():
        raise ModelError("op_point holds NaN or infinity: give finite values.")
    return point


def _as_pair(op_point: Any) -> tuple[Any, Any]:
    x, u = (op_point.states, op_point.inputs) if hasattr(op_point, "states") else op_point
    return x, u


def _point_from_labels(values: Mapping[Any, Any], labels: list[str]) -> Floats:
    known = Labels.of("state or input", labels)
    point = np.zeros(len(labels))
    for label, value in values.items():
        point[known.index(label, "op_point")] = _vector(value, 1)[0]
    return point


def _point_from_pair(sys: Any, x: Any, u: Any) -> Floats:
    return np.concatenate([_vector(x, sys.nstates), _vector(0 if u is None else u, len(sys.input_labels))])


def _vector(given: Any, size: int) -> Floats:
    """A bare 0 may stand for all zeros. Any other value that is too short is more likely a slip."""
    if np.iscomplexobj(given):
        raise ValueError("complex values")
    values = np.asarray(given, float)
    if values.ndim == 0 and values == 0:
        return np.zeros(size)
    if values.size != size and (size or values.any()):  # For no inputs, python-control itself writes [0].
        raise ValueError("wrong number of values")
    return values.ravel()[:size]
