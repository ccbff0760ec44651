"""Recognize variables that may not be meant to be steered or estimated: disturbances, integrators and free angles.

A coupling into one of them passes every rank test and ruins the design. A load that an input drives is no load, and an
integrator with a further term holds the wrong set-point. Only the owner knows, so the text offers the line of
`Requirements` that would settle it.
"""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._text import printable
from ..graph.csr import NO_INTS, Bools, Graph, Ints, mask
from ..model.data import Data
from ..model.labels import Labels
from .three_conditions import Structure

_NAMES_IN_A_SENTENCE = 6
_NAMES_IN_A_LINE = 12
_FREE = "{} can shift together without any effect, so they look like a free angle or position."
_LAST_DIGITS = 1e-12  # Sampling may leave an integrator's 1 off by this much.


@dataclass(frozen=True, eq=False)
class ApparentRoles:
    """What the variables of one model look like. Each mask has one mark a variable.

    `unmoved` and `unseen` are the variables in modes at rest that the values lose, or None for a question that is
    not asked. What the pattern alone loses is added here.
    """

    data: Data
    unmoved: Ints | None = None
    unseen: Ints | None = None

    @cached_property
    def equation(self) -> Ints:
        """For each variable, the equation that gives its rate of change without a term in itself, or -1."""
        K, A = self.data.K, self.data.A
        equation = np.full(K.shape[0], -1)
        if not (self.data.inputs.size or self.data.outputs.size):
            return equation  # In a bare network the sources and sinks are ordinary nodes.
        rows = np.flatnonzero(K.graph.degrees == 1)
        in_K = K.graph.indptr[rows]
        variables = K.graph.indices[in_K]
        in_A = A.graph.find(rows, variables)
        stays = in_A < 0
        if self.data.dt:  # There a variable stays put where A repeats its entry of K.
            stays, has_term = np.zeros(len(rows), bool), ~stays
            ours, theirs = A.values[in_A[has_term]], K.values[in_K[has_term]]
            if A.is_sympy or K.is_sympy:
                stays[has_term] = [not difference for difference in ours - theirs]
            elif not A.is_pattern:
                stays[has_term] = np.isclose(ours, theirs, rtol=_LAST_DIGITS, atol=0)
        equation[variables[stays]] = rows[stays]
        return equation

    @cached_property
    def constants(self) -> Bools:
        """Those that feed the plant or an output."""
        return (self._feeds_others | self._is_measured) & self._integrates_only(self._none, inputs=False)

    @cached_property
    def disturbances(self) -> Bools:
        """The constants, and the ramps that they drive."""
        return (self._feeds_others | self._is_measured) & self._integrates_only(self.constants, inputs=False)

    @cached_property
    def integrators(self) -> Bools:
        """Those that only integrate others and feed none."""
        # A controller integrates what is measured. A gauge on the integral of something else shows a real store.
        may_be_a_controllers = ~self._is_measured | self._integrates_only(self._is_measured)
        return ~self._feeds_others & ~self._integrates_only(self._none) & (self.equation >= 0) & may_be_a_controllers

    @cached_property
    def closed_equations(self) -> Ints:
        """The equations of the disturbances and integrators, into which no coupling is offered."""
        return self.equation[self.disturbances | self.integrators]

    @cached_property
    def not_steered(self) -> Bools:
        """The disturbances, and the integrators that an input reaches but cannot steer."""
        if self.unmoved is None or not self.data.inputs.size or not Structure.of(self.data).regular:
            return self._none
        structure = Structure.of(self.data)
        lost = mask(self.unmoved, structure.n)
        if structure.deficit and not self.data.dt:
            lost |= structure.crowded[self.equation]
        return self.disturbances | (self.integrators & lost & structure.reached[: structure.n])

    @cached_property
    def not_estimated(self) -> Bools:
        if self.unseen is None:
            return self._none
        return mask(self.unseen, len(self.equation)) | (self.integrators & ~self._is_measured)

    def advice(self, *, others_decay: bool = False) -> str:
        """What the variables at fault look like, and the line that would settle it. Empty if they look like nothing."""
        disturbances = self.not_steered & self.disturbances
        ignored = (self.not_steered & ~disturbances) | self.not_estimated
        sentences = self._looks(disturbances | (ignored & self.constants), ignored & self.integrators & ~disturbances)
        if not sentences or ignored.all():  # Requirements that ignore everything settle nothing.
            return ""
        states = self.data.states
        fields = [_field("disturbances", states, disturbances), _field("ignore", states, ignored)]
        settling = ", ".join(filter(None, [*fields, "decay=0" * others_decay]))
        condition = "If so"
        if self.not_estimated.any():
            condition = "If nobody needs what cannot be estimated"
        sentences.append(f"{condition}, say what the model is for: Requirements({settling}).")
        if held := _field("hold", states, self._integrands()):
            sentences.append(f"For integral action, verify Requirements({', '.join(filter(None, [held, *fields]))}).")
        return " ".join(sentences)

    def caution(self, rows: Ints) -> str:
        """For couplings into these equations, if they enter such a variable or set out to steer one."""
        touched = np.isin(self.equation, rows) | self.not_steered
        sentences = self._looks(touched & self.disturbances, touched & self.integrators & ~self.disturbances)
        if not sentences:
            return ""
        harm = "A term that steers such a variable passes the test, but changes what the variable stands for."
        return " ".join([*sentences, harm])

    def _looks(self, constants: Bools, integrators: Bools) -> list[str]:
        kinds = [
            (
                constants,
                "{} feeds the model but nothing drives it, so it looks like a disturbance or a bias.",
                "{} feed the model but nothing drives them, so they look like disturbances or biases.",
            ),
            (
                integrators,
                "{} only integrates other variables and feeds none, so it looks like an integrator or a free angle.",
                "{} only integrate other variables and feed none, so they look like integrators or free angles.",
            ),
            (self._free_together(), _FREE, _FREE),
        ]
        return [
            (one if marks.sum() == 1 else several).format(
                self.data.states.listing(np.flatnonzero(marks), _NAMES_IN_A_SENTENCE)
            )
            for marks, one, several in kinds
            if marks.any()
        ]

    def _free_together(self) -> Bools:
        """Integrating variables of which only differences matter, such as the rotor angles of a grid."""
        states = self.not_estimated & mask(self.data.K.graph.indices, len(self.equation)) & ~self.integrators
        all_integrate = (self.equation[states] >= 0).all() and not (states & self._integrates_only(self._none)).any()
        return states if all_integrate and states.sum() > 1 else self._none

    def _integrands(self) -> Bools:
        """The variables that a lost integrator integrates, where that is just one."""
        terms = self._terms.take(self.equation[self.not_steered & ~self.disturbances])
        return mask(terms.indices[terms.degrees[terms.edge_rows] == 1], len(self.equation))

    def _integrates_only(self, sources: Bools, *, inputs: bool = True) -> Bools:
        """Marks the variables whose rate has no terms but in `sources`, and if allowed in `inputs`."""
        has_others = mask(self._terms.edge_rows[~sources[self._terms.indices]], len(sources))
        if not inputs:
            has_others |= self.data.B.graph.degrees > 0
        return np.asarray((self.equation >= 0) & ~has_others[self.equation])

    @cached_property
    def _terms(self) -> Graph:
        """A, without the entries that in discrete time only carry a variable over."""
        A = self.data.A.graph
        return A.keep(self.equation[A.indices] != A.edge_rows)

    @cached_property
    def _feeds_others(self) -> Bools:
        n = len(self.equation)
        return np.asarray(mask(self._terms.indices, n) | (np.bincount(self.data.K.graph.indices, minlength=n) > 1))

    @cached_property
    def _is_measured(self) -> Bools:
        return mask(self.data.C.graph.indices, len(self.equation))

    @property
    def _none(self) -> Bools:
        return mask(NO_INTS, len(self.equation))


def _field(keyword: str, labels: Labels, marks: Bools) -> str:
    """Such as `ignore=["azimuth"]`, or nothing. A long list uses a pattern for each whole family, such as "delta *"."""
    names = list(labels.pick(np.flatnonzero(marks)))
    if len(names) > _NAMES_IN_A_LINE:
        ours, in_all = Counter(map(_family, names)), Counter(map(_family, labels.all))
        whole = {family for family, size in ours.items() if 1 < size == in_all[family]}
        names = list(dict.fromkeys(_family(name) if _family(name) in whole else name for name in names))
    quoted = [printable(json.dumps(name, ensure_ascii=False)) for name in names[:_NAMES_IN_A_LINE]]
    return f"{keyword}=[{', '.join(quoted + ['…'] * (len(names) > len(quoted)))}]" if names else ""


def _family(label: str) -> str:
    first_word, space, _ = label.partition(" ")
    return f"{first_word} *" if space and first_word.isidentifier() else label
