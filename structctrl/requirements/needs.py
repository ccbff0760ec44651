"""What a user asks of a plant, before it meets a model."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from .._result import FrozenMapping, Result
from .._text import printable, suggestion
from ..errors import ModelError
from ..model.labels import as_list, label_of


@dataclass(frozen=True, kw_only=True, repr=False)
class Requirements(Result):
    """What a plant is for. Only what is named is asked.

    Each list holds labels, or patterns such as ``"omega *"``. If none of `steer`, `estimate` and `hold` is given,
    `steer` is True where the model has inputs, and `estimate` where it has outputs.

    Parameters
    ----------
    steer : list of str or True, optional
        Variables or outputs that the inputs must move independently of each other. True is every variable but
        `ignore` and `disturbances`.
    estimate : list of str or True, optional
        Variables that must be known from the outputs. True is all but `ignore`.
    hold : list of str, optional
        Outputs or variables that must settle at any constant set-points, as integral action needs.
    ignore : list of str, optional
        Variables that nobody needs, and that may drift: a rotor's azimuth, a wheel's angle.
    disturbances : list of str, optional
        Variables that act on the plant and are not meant to be steered: loads, biases, parameters.
    biases : list of str, optional
        Inputs and outputs with an unknown constant offset. That of an input acts whether or not it is fitted.
    decay, damping : float, optional
        A mode that decays faster than this rate, and is better damped than this ratio, does no harm. ``decay=0`` asks
        for stabilizable and detectable. With neither, every mode matters. Where `dt` is unspecified, a rate is per
        step.
    spare : int, optional
        The requirements still hold after any this many actuators or sensors have failed.
    limits : mapping, optional
        From an input to ``(lowest, highest)``, or to ``(lowest, at the operating point, highest)``. An input that
        has failed, or is not fitted, is 0 in those units.
    authority : float, optional
        Each mode that matters keeps at least this share, from 0 to 1, of what all inputs together can move, or all
        outputs see. Inputs count in units of half their `limits`, or else as given.

    Attributes
    ----------
    steer, estimate, hold, ignore, disturbances, biases, decay, damping, spare, limits, authority
        As given, with lists as tuples, and three numbers for each limit.

    Raises
    ------
    ModelError
        If a value is of the wrong kind or out of range. Names are checked when they meet a model.

    See Also
    --------
    verify : Whether a plant meets them.

    Examples
    --------
    >>> import structctrl as sc
    >>> sc.Requirements(hold="speed", ignore=["angle"], spare=1)
    Requirements(hold=['speed'], ignore=['angle'], spare=1)
    """

    steer: Any = None
    estimate: Any = None
    hold: Any = None
    ignore: Any = ()
    disturbances: Any = ()
    biases: Any = ()
    decay: float | None = None
    damping: float | None = None
    spare: int = 0
    limits: Any = None
    authority: float | None = None
    _keys = (
        *("steer", "estimate", "hold", "ignore", "disturbances", "biases"),
        *("decay", "damping", "spare", "limits", "authority"),
    )

    def __post_init__(self) -> None:
        read = {
            **{key: _read_names(key, getattr(self, key)) for key in self._keys[:6]},
            "decay": _read_number("decay", self.decay, math.inf, "a rate that is not negative, such as 0.5"),
            "damping": _read_number("damping", self.damping, 1, "a damping ratio from 0 to below 1, such as 0.1"),
            "authority": _read_number("authority", self.authority, math.nextafter(1, 2), "a share from 0 to 1"),
            "spare": _read_spare(self.spare),
            "limits": _read_limits(self.limits),
        }
        for key, value in read.items():
            object.__setattr__(self, key, value)

    def __repr__(self) -> str:
        given = [field.name for field in fields(self) if getattr(self, field.name) != field.default]
        values = (getattr(self, key) for key in given)
        shown = (list(value) if isinstance(value, tuple) else value for value in values)
        return f"Requirements({', '.join(f'{key}={value!r}' for key, value in zip(given, shown, strict=True))})"


_GOALS: dict[str, dict[str, Any]] = {
    "controllable": {"steer": True},
    "stabilizable": {"steer": True, "decay": 0},
    "observable": {"estimate": True},
    "detectable": {"estimate": True, "decay": 0},
}


def read_needs(needs: Any) -> Requirements:
    """Requirements from themselves, from the name of a goal, or from a table of their fields."""
    if isinstance(needs, Requirements):
        return needs
    if isinstance(needs, Mapping):
        for key in needs:
            if key not in (known := [field.name for field in fields(Requirements)]):
                raise ModelError(f'requirements has the unknown key "{printable(key)}". {suggestion(key, known)}')
        return Requirements(**needs)
    if isinstance(needs, str) and needs in _GOALS:
        return Requirements(**_GOALS[needs])
    raise ModelError(f"needs is {printable(repr(needs))[:60]}: give Requirements(...), or one of {', '.join(_GOALS)}.")


def _read_names(key: str, names: Any) -> Any:
    """None, True, False, or a tuple of labels and indices."""
    is_question = key in ("steer", "estimate", "hold")
    if names is None or names is False:
        return names if is_question else ()
    if names is True and key in ("steer", "estimate"):
        return True
    items = sorted(names, key=str) if isinstance(names, set | frozenset) else as_list(names)
    if isinstance(names, Mapping) or not all(map(_is_a_name, items)):
        raise ModelError(f'{key} is {printable(repr(names))[:60]}: give a list of names, as in {key}=["speed"].')
    return tuple(dict.fromkeys(int(item) if isinstance(item, numbers.Integral) else label_of(item) for item in items))


def _is_a_name(item: Any) -> bool:
    return (isinstance(item, str | numbers.Integral) and not isinstance(item, bool)) or hasattr(item, "free_symbols")


def _is_a_number(value: Any) -> bool:
    is_beyond_floats = isinstance(value, int) and abs(value) > 1e300
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and not is_beyond_floats


def _read_number(key: str, value: Any, limit: float, remedy: str) -> float | None:
    if value is not None and not (_is_a_number(value) and 0 <= value < limit):
        raise ModelError(f"{key} is {printable(repr(value))[:60]}: give {remedy}.")
    return None if value is None else float(value)


def _read_spare(spare: Any) -> int:
    if not isinstance(spare, numbers.Integral) or isinstance(spare, bool) or int(spare) < 0:
        raise ModelError(f"spare is {printable(repr(spare))[:60]}: give the number of parts that may fail, such as 1.")
    return int(spare)


def _read_limits(limits: Any) -> FrozenMapping | None:
    """Each as (lowest, at the operating point, highest)."""
    if limits is None:
        return None
    if not isinstance(limits, Mapping):
        raise ModelError('limits must map inputs to their ranges, as in {"thrust": (0, 2.45, 6)}.')
    read = {}
    for name, given in limits.items():
        values = as_list(given)
        place = f"limits of {printable(name)} are {printable(repr(given))[:60]}"
        if len(values) not in (2, 3) or not all(map(_is_a_number, values)):
            raise ModelError(f"{place}: give (lowest, highest), or (lowest, at the operating point, highest).")
        lowest, highest = float(values[0]), float(values[-1])
        trim = float(values[1]) if len(values) == 3 else 0.0
        if not (lowest <= trim <= highest and lowest < highest and math.isfinite(trim)):
            raise ModelError(
                f"{place}: the operating point, {trim:g}, must lie in a range that rises. "
                "Give (lowest, at the operating point, highest)."
            )
        read[name if isinstance(name, int) else label_of(name)] = (lowest, trim, highest)
    return FrozenMapping(read) or None  # type: ignore[arg-type]
