"""Controllability and observability of a model's own numbers or symbols: the call and its results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._progress import stage
from .._result import Result
from .._text import LIST_SLACK, listing
from ..importers.coerce import as_system, question_on_inputs
from ..model.system import DescriptorSystem, data_of
from ..structure.findings import Finding
from ..structure.plot_bridge import plot_modes
from ..structure.sentences import about_linearization
from .accuracy import read_accuracy
from .analysis import ValueAnalysis
from .modes import Doubt, LostMode, Mode, lost_modes, named_mode
from .numeric.mode_table import ModeRow
from .readings import Readings, readings_of
from .record import worst_first
from .text import sentences
from .text.findings import findings, remedy
from .text.intent import questions_of_intent
from .text.notation import number_text

_REASONS_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class SideCheck(Result):
    """What the checks of the inputs and of the outputs share. They differ only in the names of their attributes."""

    _analysis: ValueAnalysis

    def __bool__(self) -> bool:
        return self._analysis.controllable is True

    @cached_property
    def lost(self) -> tuple[LostMode, ...]:
        """The modes that are lost, exactly or within the accuracy: one for each distinct eigenvalue."""
        return lost_modes(self._analysis)

    @cached_property
    def doubts(self) -> tuple[Doubt, ...]:
        """The eigenvalues that do not decay and are all but lost. Empty where `atol` was stated."""
        return tuple(Doubt(doubt.eigenvalue, doubt.count, doubt.atol) for doubt in self._analysis.doubts)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that take part in the counted modes."""
        return self._analysis.numbers.data.states.pick(self._analysis.variables)

    @property
    def eigenvalues(self) -> tuple[complex, ...] | None:
        """The eigenvalues of the counted modes, with multiplicity; None for symbols, or where they cannot be told."""
        return self._analysis.eigenvalues

    @property
    def conditions(self) -> tuple[Any, ...] | None:
        """For symbols, the irreducible expressions whose vanishing loses a further mode; None if not worked out."""
        found = self._analysis.conditions
        if found is None or not (found.complete or found.expressions):
            return None
        return found.expressions

    @property
    def margin(self) -> float | None:
        """About the least relative change of the entries that loses a mode; None for symbols or no modes."""
        return self._analysis.margin

    @property
    def reason(self) -> str:
        """The answer in a sentence, or why there is none."""
        return sentences.reason(self._analysis)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """A fault where the values lose more than the structure does, and a caution on a thin margin."""
        return tuple(findings(self._analysis))

    def __repr__(self) -> str:
        return _text(self)

    def _lines(self) -> Iterator[str]:
        answer, *details = sentences.account(self._analysis)
        yield answer
        yield from (f"  {sentence}" for sentence in lost_sentences(self))
        yield from details
        yield from sentences.about_conditions(self._analysis)
        if not self.doubts:  # A doubt stands in the first sentence, and says more than a caution on the margin.
            yield from (str(finding) for finding in self.findings if finding.severity == "caution")


def _text(*sides: SideCheck) -> str:
    """The findings' faults would repeat the lost modes, so only their remedies are printed."""
    analyses = [side._analysis for side in sides]
    advice = [f"Check first: {question}" for question in questions_of_intent(*analyses)]
    advice += [f"Remedy: {text}" for text in map(remedy, analyses) if text]
    if any(analysis.losses for analysis in analyses):
        advice += filter(None, [about_linearization(analyses[0].data)])
    paragraphs = ["\n".join(lines) for lines in (*(side._lines() for side in sides), advice)]
    return ("\n\n" if len(sides) > 1 else "\n").join(filter(None, paragraphs))


class OutputCheck(SideCheck):
    """`ValueCheck.observability`; true where the model is observable with its own values.

    Attributes
    ----------
    numerically_observable : bool or None
        Whether no mode is hidden from the outputs, exactly or within the accuracy. None where that stayed open.
    lost : tuple of LostMode
        The hidden modes, each with the directions that no output sees.
    detectable : bool or None
        Whether all of them decay. None where that cannot be told.
    observable, unobservable_modes, variables, eigenvalues, conditions, doubts, margin, reason, findings
        The duals of the attributes of `ValueCheck`.

    Examples
    --------
    >>> import structctrl as sc
    >>> gyro = sc.DescriptorSystem(None, [[1, 0], [0, 1]], None, [1, 1], states=["rate", "bias"], dt=0.01)
    >>> seen = sc.check_values(gyro).observability
    >>> seen.detectable, seen.lost[0].combinations
    (False, ({'rate': 1, 'bias': -1},))
    """

    _keys = (
        "observable",
        "unobservable_modes",
        "variables",
        "eigenvalues",
        "detectable",
        "margin",
        "reason",
        "findings",
        "numerically_observable",
        "lost",
        "conditions",
        "doubts",
    )

    @property
    def observable(self) -> bool | None:
        """By exact arithmetic, or at the accuracy with `rtol`, `atol` or differences. None if undecided."""
        return self._analysis.controllable

    @property
    def numerically_observable(self) -> bool | None:
        """Whether no mode is hidden, exactly or within the accuracy. None where that stayed open."""
        return self._analysis.numerically_controllable

    @property
    def unobservable_modes(self) -> int | None:
        """The number of hidden finite modes, counted as for `observable`; None if undecided or ill-posed."""
        return self._analysis.lost_modes

    @property
    def detectable(self) -> bool | None:
        """Whether every mode in `lost` decays. None where that cannot be told."""
        return self._analysis.stabilizable


@dataclass(frozen=True, eq=False, repr=False)
class ValueCheck(SideCheck):
    """The result of `check_values`; true where `controllable` is. The costly attributes are computed on first use.

    Attributes
    ----------
    numerically_controllable : bool or None
        Whether no mode is lost, exactly or within the accuracy of the numbers. None where that stayed open.
    lost : tuple of LostMode
        The modes that are known to be lost, each with the combinations that no input moves.
    stabilizable : bool or None
        Whether every lost mode decays. None where that cannot be told.
    doubts : tuple
        The modes that do not decay and are all but lost, as noise leaves them. Each has its ``eigenvalue``, the
        ``count`` of modes beyond those in `lost`, and an ``atol`` at which they are lost. Empty if `atol` was given.
    controllable : bool or None
        The verdict of exact arithmetic, for which a float is the rational that it is. With `rtol` or `atol`, or
        for a model that was linearized by differences, it is `numerically_controllable`. None if undecided.
    uncontrollable_modes : int or None
        The number of finite modes that no input moves, counted as for `controllable`. None if undecided or ill-posed.
    variables : tuple of str
        The variables that take part in those modes.
    eigenvalues : tuple of complex or None
        Their eigenvalues, with multiplicity. None for symbols, or where they cannot be told.
    conditions : tuple of sympy expression or None
        For symbols, the irreducible expressions whose vanishing loses a further mode. None if not worked out.
    modes : tuple or None
        For numbers, each finite mode with its ``eigenvalue``, ``damping``, ``frequency``, main ``variables``, and the
        strengths of the ``inputs`` and ``outputs``. The slowest are first; a very large model has only those.
    margin : float or None
        An estimate, from the twelve weakest modes, of a relative change of the entries that loses one where it stands.
        A smaller change may lose a mode by moving it. None for symbols, or without modes.
    reason : str
        The answer in a sentence, or why there is none.
    findings : tuple of Finding
        A fault where the values lose more than the structure does, or a caution on a thin margin.
    observability : object or None
        The same for the outputs, with ``observable``, ``numerically_observable``, ``unobservable_modes`` and
        ``detectable``. None without outputs.

    See Also
    --------
    check_values, LostMode

    Examples
    --------
    >>> import structctrl as sc
    >>> result = sc.check_values(sc.DescriptorSystem(None, [[-5, 0], [0, -5]], [2, 3]))
    >>> result.uncontrollable_modes, result.eigenvalues, result.stabilizable
    (1, (-5.0,), True)
    >>> result.lost
    (3·x[0] − 2·x[1] decays at −5 whatever the inputs do.,)
    """

    _readings: Readings
    _keys = (
        "controllable",
        "uncontrollable_modes",
        "variables",
        "eigenvalues",
        "stabilizable",
        "margin",
        "reason",
        "findings",
        "numerically_controllable",
        "lost",
        "conditions",
        "doubts",
        "modes",
        "observability",
    )

    @property
    def controllable(self) -> bool | None:
        """By exact arithmetic, or at the accuracy with `rtol`, `atol` or differences. None if undecided."""
        return self._analysis.controllable

    @property
    def numerically_controllable(self) -> bool | None:
        """Whether no mode is lost, exactly or within the accuracy. None where that stayed open."""
        return self._analysis.numerically_controllable

    @property
    def uncontrollable_modes(self) -> int | None:
        """The number of lost finite modes, counted as for `controllable`; None if undecided or ill-posed."""
        return self._analysis.lost_modes

    @property
    def stabilizable(self) -> bool | None:
        """Whether every mode in `lost` decays: left of the axis, or inside the unit circle by `dt`."""
        return self._analysis.stabilizable

    @cached_property
    def modes(self) -> tuple[Mode, ...] | None:
        """Each finite mode, slowest first; None where K or A has no numbers."""
        rows = mode_rows(self)
        return None if rows is None else tuple(named_mode(row, self._readings.numbers.data) for row in rows)

    @cached_property
    def observability(self) -> OutputCheck | None:
        """The same check of the outputs; None without outputs."""
        outputs = self._readings.outputs
        return None if outputs is None else OutputCheck(outputs)

    def plot(self, ax: Any = None) -> Any:
        """Draw the eigenvalues, and mark those that are lost or weak for the inputs and for the outputs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ModelError
            If `modes` is None or empty, as for symbols without `params`.

        Examples
        --------
        >>> import structctrl as sc
        >>> from matplotlib.figure import Figure
        >>> result = sc.check_values(sc.DescriptorSystem(None, [[-5, 0], [0, -5]], [2, 3]))
        >>> ax = result.plot(Figure().add_subplot())
        >>> [entry.get_text() for entry in ax.get_legend().get_texts()]
        ['mode', 'lost to the inputs (1)', 'modes here decay']
        """
        return plot_modes(self, ax)

    def __repr__(self) -> str:
        outputs = self.observability
        if outputs is not None and not self._analysis.data.inputs.size:
            return _text(outputs)  # A model for an estimator is not meant to be steered.
        # What keeps the inputs from being checked mostly does the same for the outputs, and is said once.
        if outputs is None or outputs.reason == self.reason:
            return _text(self)
        return _text(*sorted((self, outputs), key=lambda side: (bool(side.doubts), severity(side)), reverse=True))


@question_on_inputs
def check_values(
    sys: DescriptorSystem | Any,
    *,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> ValueCheck:
    """Decide whether a model is controllable, and observable, with its own numbers or symbols.

    A structural yes assumes that the entries are unrelated. This test also sees equal parameters, symmetry and
    conservation laws. Exact arithmetic finds the modes that are lost as the values stand, and floating point those
    that are lost within the accuracy of the numbers. A repeated symbol counts as one parameter.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system. A ``StateSpace`` may be python-control's, scipy's or sympy's; a tuple is (A, B, C, D) or its start.
    params : mapping, optional
        Values for symbols, which are given by object or by name. A value is a number or a sympy expression, and
        may use symbols that get values in turn.
    rtol : float, optional
        The relative accuracy of the entries, for numbers that were typed with few digits. By default integers and
        fractions are exact, floats are good to rounding, and a linearization is as good as its differences.
        With 0 the stored digits count as exact.
    atol : float, optional
        Their absolute accuracy: each entry of A, B and C, a zero too, may be off by ``atol + rtol·|entry|``. Four
        printed decimals are 5e-5. Stating it, even as 0, turns off every guess about the numbers.

    Returns
    -------
    ValueCheck
        The verdict with the lost modes and their reasons, and the same for the outputs. Where nothing could be
        decided, as for a bare pattern, its ``reason`` says why.

    Raises
    ------
    ModelError
        If `params` names an unknown symbol, gives a value that is not finite or makes an entry infinite, or defines
        a symbol in terms of itself, as ``{a: b, b: a}`` does. If `rtol` is not a number from 0 to 1, or `atol` is
        negative.

    See Also
    --------
    check_controllability : The same question for almost all values, and for models of any size.
    controllable_part : The model without its lost modes.

    Notes
    -----
    The float 0.1 is not exactly 1/10. So with `params` the floats are taken in two ways, as the decimals that they
    print as and as the binary numbers that they are, and the way that loses more modes counts. A parameter 0.1
    thus equals both the model's 0.1 and its 1/10. ``math.pi`` is not ``sympy.pi``, but inside a trigonometric function
    a multiple of 15° counts as that exact angle.

    Exact arithmetic knows the identities of trigonometric functions, exponentials and independent square roots. It
    gives no answer for a bare pattern, for a very large model, or where entries hold other functions of symbols, such
    as ``log``. ``conditions`` leaves out expressions that the symbols' assumptions keep from zero, and is None where
    a lost mode rests on an identity. Its search is bounded by a count of operations, so every run gives the same.

    A remedy names up to three entries whose change alone was checked to mend the model, for up to 300 variables.

    Examples
    --------
    Two lags on one input are controllable unless their rates are equal:

    >>> import sympy, structctrl as sc
    >>> a, b = sympy.symbols("a b")
    >>> lags = sc.DescriptorSystem(None, sympy.diag(-a, -b), [1, 1])
    >>> sc.check_values(lags).controllable, sc.check_values(lags, params={"b": a}).controllable
    (True, False)
    >>> sc.check_values(lags, params={b: a, a: 0.5}).eigenvalues
    (-0.5,)
    """
    with stage("Checking the values"):
        readings = readings_of(data_of(as_system(sys)), params, read_accuracy(rtol, atol))
        return ValueCheck(readings.inputs, readings)


# What follows hands plain data to the report and the command line. These are functions, and not attributes,
# because every attribute of a result is public interface.


def analysis_of(check: SideCheck) -> ValueAnalysis:
    """The inside of one side's check, for the rest of the package."""
    return check._analysis


def severity(check: SideCheck) -> int:
    """0 for a yes, 1 if it stayed open; for a no, 2 if all lost modes decay, 3 if they may, and 4 if not."""
    analysis = check._analysis
    if analysis.numerically_controllable is not False:
        return 0 if analysis.numerically_controllable else 1
    return 4 if analysis.ill_posed else {True: 2, None: 3, False: 4}[analysis.stabilizable]


def side_text(check: SideCheck) -> str:
    """One side as it is printed, without the other."""
    return _text(check)


def value_sentences(check: SideCheck) -> tuple[str, ...]:
    """The reason, what was left untested, and the margin or whether the lost modes decay."""
    return tuple(sentences.account(check._analysis))


def lost_sentences(check: SideCheck, limit: int = _REASONS_SHOWN) -> tuple[str, ...]:
    """The reasons for the worst lost modes. A conjugate pair is told once, and the last sentence lists the rest."""
    analysis = check._analysis
    if analysis.unchecked:
        return ()
    eigenvalues = {mode.eigenvalue for mode in check.lost}

    def is_told_with_its_conjugate(z: Any) -> bool:
        return isinstance(z, complex) and z.imag < 0 and z.conjugate() in eigenvalues

    in_turn = (check.lost[position] for position in worst_first(analysis.losses, bool(analysis.data.dt)))
    modes = [mode for mode in in_turn if not is_told_with_its_conjugate(mode.eigenvalue)]
    if len(modes) <= limit + LIST_SLACK:
        return tuple(map(str, modes))
    told = [str(mode) for mode in modes[:limit]]
    rest = ["unknown" if mode.eigenvalue is None else number_text(mode.eigenvalue) for mode in modes[limit:]]
    told.append(f"Further modes are lost at {listing(rest)}.")
    return tuple(told)


def condition_sentences(check: SideCheck) -> tuple[str, ...]:
    """Where a model with symbols loses a further mode, and what was not tried. Nothing for numbers."""
    return tuple(sentences.about_conditions(check._analysis))


def mode_rows(check: ValueCheck) -> tuple[ModeRow, ...] | None:
    """The rows behind `modes`, which also say whether each is lost or weak."""
    return None if check._analysis.ill_posed else check._readings.mode_rows


def K_rank(check: ValueCheck) -> int | None:
    """The rank of K with its own values, or None where exact arithmetic gave no answer."""
    from .exact.prime_field import matrices_at_random_point

    if check._analysis.obstacle:
        return None
    _, (K,) = matrices_at_random_point([check._analysis.data.K])
    return int(K.rank())
