"""Structural controllability and observability: the two calls and their results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._progress import stage
from .._result import Result
from .._text import printable
from ..graph.csr import NO_INTS
from ..importers.coerce import as_system, question_on_inputs, question_on_outputs
from ..model.data import Data
from ..model.system import DescriptorSystem, data_of
from . import mode_counts, sentences
from .apparent_roles import ApparentRoles
from .cautions import cautions
from .faults import faults, without_repeats
from .findings import Finding
from .plot_bridge import plot
from .question import Question
from .three_conditions import Structure
from .wording import CONTROL, OBSERVE, Words, dual


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Result):
    """What the two verdicts share. They differ only in the names of their attributes."""

    _question: Question

    def __bool__(self) -> bool:
        return self._structure.controllable

    @property
    def strong(self) -> bool:
        """Whether the verdict is a yes that holds for all nonzero values which leave the model well-posed."""
        return self._structure.strong

    @property
    def regular(self) -> bool:
        """Whether det(A - sK) is not identically zero, so that the model is well-posed."""
        return self._structure.regular

    @property
    def rank_deficit(self) -> int:
        """The number of variables minus the term rank of [A | B]; for observability, of [A; C]."""
        return self._structure.deficit

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The faults, cautions and notes, each with its remedy."""
        return (*faults(self._question), *cautions(self._question))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the importer took for what, and what it assumed."""
        return self._question.data.notes

    def plot(self, ax: Any = None, *, kind: str = "pattern") -> Any:
        """Draw the structure, with the parts at fault marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        kind : {"pattern", "flow"}
            The nonzeros of [A - sK | B] in block-triangular order, or the flow through its blocks.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ModelError
            If `kind` is neither of the two.

        Examples
        --------
        >>> import structctrl as sc
        >>> from matplotlib.figure import Figure
        >>> verdict = sc.check_controllability(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]))
        >>> ax = Figure().add_subplot()
        >>> verdict.plot(ax, kind="flow") is ax
        True
        """
        question = self._question
        no_new_couplings = (NO_INTS, NO_INTS)
        return plot(question.data, question.structure, question.words, no_new_couplings, ax, kind)

    def __repr__(self) -> str:
        lines = [
            sentences.headline(self._question),
            sentences.sizes(self._question),
            *map(printable, self.notes),
            *self._finding_lines(),
            "" if self else sentences.about_linearization(self._question.data),
            sentences.meaning(self._question),
        ]
        return "\n".join(filter(None, lines))

    def _finding_lines(self) -> Iterator[str]:
        """Several faults may raise the same question about what the model is for. It is asked once."""
        may_ask = not (self or self._question.words.dual)
        question = ApparentRoles(self._question.data, unmoved=NO_INTS).advice() if may_ask else ""
        was_asked = False
        for text in map(str, without_repeats(self.findings)):
            yield text.replace(question, "See above.") if was_asked else text
            was_asked |= bool(question) and question in text

    @property
    def _structure(self) -> Structure:
        return self._question.structure

    # These three take a matching each, which on a large model costs more than the verdict. So they wait.

    @cached_property
    def _lost_modes(self) -> int | None:
        return mode_counts.uncontrollable_modes(self._structure) if self.regular else None

    @cached_property
    def _impulse(self) -> bool | None:
        return mode_counts.impulse_controllable(self._structure) if self.regular else None

    @cached_property
    def _at_infinity(self) -> bool | None:
        return mode_counts.controllable_at_infinity(self._structure) if self.regular else None


class Controllability(Verdict):
    """The result of `check_controllability`; true where the system is structurally controllable.

    Attributes
    ----------
    controllable : bool
        The verdict. A no holds for all values of the nonzero entries, a yes for almost all.
        The exception to the no: with a singular K, special values may leave no mode to lose.
    strong : bool
        Whether it is a yes that holds for all nonzero values which leave the model well-posed.
    regular : bool
        Whether the model is well-posed.
    rank_deficit : int
        The number of variables minus the term rank of [A | B].
    unreachable : tuple of str
        The variables that no input reaches.
    findings : tuple of Finding
        The faults, cautions and notes, each with its remedy.
    uncontrollable_modes : int or None
        The number of finite modes that no input moves, for almost all values. None if ill-posed.
    impulse_controllable : bool or None
        Whether feedback can make the index at most 1. None if ill-posed.
    controllable_at_infinity : bool or None
        Whether [K | B] has full row rank, for almost all values. None if ill-posed.
    notes : tuple of str
        What the importer assumed.

    See Also
    --------
    check_controllability, Observability

    Examples
    --------
    >>> import structctrl as sc
    >>> result = sc.check_controllability(sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0]))
    >>> result.controllable, result.unreachable, result.uncontrollable_modes
    (False, ('x[1]',), 1)
    """

    _keys = (
        "controllable",
        "strong",
        "regular",
        "rank_deficit",
        "unreachable",
        "findings",
        "uncontrollable_modes",
        "impulse_controllable",
        "controllable_at_infinity",
        "notes",
    )

    @property
    def controllable(self) -> bool:
        """Whether the pencil is regular and [A - zK | B] has rank n at every z, for almost all values."""
        return bool(self)

    @cached_property
    def unreachable(self) -> tuple[str, ...]:
        """The variables that no input reaches. With a singular K, algebraic ones among them do no harm."""
        return self._question.data.states.pick(np.flatnonzero(~self._structure.reached))

    @property
    def uncontrollable_modes(self) -> int | None:
        """The generic number of finite modes that no input moves; None for an ill-posed model."""
        return self._lost_modes

    @property
    def impulse_controllable(self) -> bool | None:
        """Whether feedback can remove all impulses (make the index at most 1); None if ill-posed."""
        return self._impulse

    @property
    def controllable_at_infinity(self) -> bool | None:
        """Whether [K | B] has generic rank n; None for an ill-posed model."""
        return self._at_infinity


class Observability(Verdict):
    """The result of `check_observability`; true where the system is structurally observable.

    Attributes
    ----------
    observable : bool
        The verdict. A no holds for all values of the nonzero entries, a yes for almost all.
        The exception to the no: with a singular K, special values may leave no mode to lose.
    strong : bool
        Whether it is a yes that holds for all nonzero values which leave the model well-posed.
    regular : bool
        Whether the model is well-posed.
    rank_deficit : int
        The number of variables minus the term rank of [A; C].
    unobservable : tuple of str
        The variables that have no effect on any output.
    findings : tuple of Finding
        The faults, cautions and notes, each with its remedy.
    unobservable_modes : int or None
        The number of finite modes that no output shows, for almost all values. None if ill-posed.
    impulse_observable : bool or None
        Whether every impulse in the variables shows in the outputs. None if ill-posed.
    observable_at_infinity : bool or None
        Whether [K; C] has full column rank, for almost all values. None if ill-posed.
    notes : tuple of str
        What the importer assumed.

    See Also
    --------
    check_observability, Controllability

    Examples
    --------
    >>> import structctrl as sc
    >>> result = sc.check_observability(sc.DescriptorSystem(None, [[0, 1], [0, -1]], None, [0, 1]))
    >>> result.observable, result.unobservable, result.unobservable_modes
    (False, ('x[0]',), 1)
    """

    _keys = (
        "observable",
        "strong",
        "regular",
        "rank_deficit",
        "unobservable",
        "findings",
        "unobservable_modes",
        "impulse_observable",
        "observable_at_infinity",
        "notes",
    )

    @property
    def observable(self) -> bool:
        """Whether the pencil is regular and [A - zK; C] has rank n at every z, for almost all values."""
        return bool(self)

    @cached_property
    def unobservable(self) -> tuple[str, ...]:
        """The variables that have no effect on any output."""
        # The rows of the dual are the user's variables, and its part number `nblocks` is what the outputs see.
        parts = self._structure.pencil_dm
        unseen_rows = np.flatnonzero(parts.row_part < parts.nblocks)
        return self._question.data.equations.pick(unseen_rows)

    @property
    def unobservable_modes(self) -> int | None:
        """The generic number of finite modes that no output shows; None for an ill-posed model."""
        return self._lost_modes

    @property
    def impulse_observable(self) -> bool | None:
        """Whether every impulse in the variables shows in the outputs; None for an ill-posed model."""
        return self._impulse

    @property
    def observable_at_infinity(self) -> bool | None:
        """Whether [K; C] has generic rank n; None for an ill-posed model."""
        return self._at_infinity


@question_on_inputs
@stage("Checking the structure")
def check_controllability(sys: DescriptorSystem | Any) -> Controllability:
    """Decide from the pattern of nonzeros whether the inputs can move every mode.

    ``K x' = A x + B u`` is controllable if det(A - sK) is not identically zero and [A - zK | B] has full row
    rank at every complex z. A no holds for all values of the nonzero entries, a yes for almost all.
    The exception to the no: with a singular K, special values may leave no mode to lose.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system. A ``StateSpace`` may be python-control's, scipy's or sympy's; a tuple is (A, B, C, D) or its start.

    Returns
    -------
    Controllability
        True or false as the verdict is, with the faults and their remedies.

    Raises
    ------
    ModelError
        If `sys` cannot be read as a system.

    See Also
    --------
    check_observability : The dual question.
    check_values : The same question for the model's own numbers or symbols.
    propose_couplings : The fewest changes that turn a no into a yes.

    Notes
    -----
    The verdict takes up to three maximum matchings and one search for strong components. The findings and the
    counts of modes are computed when they are first read.

    References
    ----------
    * K. Bérczi, S. Iwata, J. Kato, Y. Yamaguchi, "Making bipartite graphs DM-irreducible",
      SIAM J. Discrete Math. 32(1), 2018, section 7.2.
    * K. Murota, "Matrices and Matroids for Systems Analysis", section 6.4.

    Examples
    --------
    A force on a mass controls both its position and its velocity, whatever the mass:

    >>> import structctrl as sc
    >>> result = sc.check_controllability(sc.DescriptorSystem(None, [[0, 1], [0, 0]], [0, 1]))
    >>> result.controllable, result.strong
    (True, True)

    Of two separate lags, only the first has an input:

    >>> lags = sc.DescriptorSystem(None, [[-1, 0], [0, -2]], [1, 0], states=["a", "b"])
    >>> print(sc.check_controllability(lags).findings[0])
    Fault: No input reaches b.
      Remedy: Couple an input, or a variable that an input reaches, into b'.
    """
    data = data_of(as_system(sys))
    return Controllability(_decided(data, CONTROL))


@question_on_outputs
@stage("Checking the structure")
def check_observability(sys: DescriptorSystem | Any) -> Observability:
    """Decide from the pattern of nonzeros whether the outputs reveal every mode.

    ``K x' = A x``, ``y = C x`` is observable if det(A - sK) is not identically zero and [A - zK; C] has full
    column rank at every complex z. A no holds for all values of the nonzero entries, a yes for almost all.
    The exception to the no: with a singular K, special values may leave no mode to lose.

    Parameters
    ----------
    sys : DescriptorSystem, StateSpace or tuple
        The system. A ``StateSpace`` may be python-control's, scipy's or sympy's; a tuple is (A, B, C, D) or its start.

    Returns
    -------
    Observability
        True or false as the verdict is, with the faults and their remedies.

    Raises
    ------
    ModelError
        If `sys` cannot be read as a system.

    See Also
    --------
    check_controllability : The same test, which here runs on the transposed system.
    place_sensors : The fewest sensors that turn a no into a yes.

    Examples
    --------
    The position of a mass reveals its velocity, but the velocity does not reveal the position:

    >>> import structctrl as sc
    >>> A = [[0, 1], [0, 0]]
    >>> bool(sc.check_observability(sc.DescriptorSystem(None, A, None, [1, 0])))
    True
    >>> sc.check_observability(sc.DescriptorSystem(None, A, None, [0, 1], states=["x", "v"])).unobservable
    ('x',)
    """
    data = dual(data_of(as_system(sys)))
    return Observability(_decided(data, OBSERVE))


@stage("Checking the structure")
def _decided(data: Data, words: Words) -> Question:
    structure = Structure.of(data)
    _ = structure.controllable  # The verdict is worked out in the call; only its explanation waits.
    return Question(data, structure, words)


# What follows hands plain data to the report and the command line. These are functions, and not attributes,
# because every attribute of a result is public interface.


@dataclass(frozen=True)
class VerdictSummary:
    """What a report prints of a verdict beside its findings. All of it is cheap."""

    headline: str  # The verdict in one sentence.
    meaning: str  # What the word means, and for which values the verdict holds.
    nstates: int
    K_term_rank: int
    K_is_singular: bool


def verdict_summary(verdict: Verdict) -> VerdictSummary:
    question = verdict._question
    return VerdictSummary(
        headline=sentences.headline(question),
        meaning=sentences.meaning(question),
        nstates=question.structure.n,
        K_term_rank=question.structure.K_matching.size,
        K_is_singular=question.structure.singular,
    )


def judged_data(verdict: Verdict) -> Data:
    """The system that the verdict is about, the way round that the user wrote it."""
    return verdict._question.original


def mode_sentences(verdict: Verdict, *, finite: bool = True) -> str:
    """How many modes are lost, for a regular model. This is costly on a large one."""
    question = verdict._question
    told = [sentences.finite_modes(question, verdict._lost_modes or 0)] if finite else []
    if question.structure.singular:
        told.append(sentences.infinite_modes(question, bool(verdict._impulse), bool(verdict._at_infinity)))
    return " ".join(told)


def rows_at_fault(verdict: Verdict) -> tuple[int, ...]:
    """The rows that are crowded or lie in an unreachable dynamic block, in rising order."""
    structure = verdict._structure
    unreached = structure.rows_of(structure.dynamic)
    return tuple(np.union1d(unreached, np.flatnonzero(structure.crowded)).tolist())
