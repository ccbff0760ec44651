"""A plant that must meet `Requirements`. Its possible devices are a catalogue, which is judged as any other."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._program import Deadline
from ...errors import InfeasibleError
from ...graph.csr import Bools, Floats, Ints
from ...model.data import Data
from ...requirements.needs import Requirements
from ...requirements.parts import Part
from ...requirements.question import Demand
from ...requirements.study import Trial
from ...structure.wording import Words
from ..goal import Goal
from ..parts.catalogue import Catalogue
from ..parts.choice import Choice, cheapest, strongest_among_equals
from ..parts.judge import Judge, exact_failure
from ..parts.proof import why_no_cheaper
from ..problem import Kind
from ..search import Cut
from .exact_model import Position
from .null_spaces import Unmendable
from .plant import Gains, Need, Plant


class PlantWithRequirements(Plant):
    def __init__(self, system: Data, goal: Goal, words: Words, kind: Kind, row_price: Floats) -> None:
        super().__init__(system, goal, words, kind)
        assert goal.own_needs is not None
        self.needs: Requirements = goal.own_needs
        # A spare may have to stand beside the device that it backs up.
        copies = 1 if kind == "couplings" else 1 + self.needs.spare
        self._rows: Ints = np.repeat(np.arange(self.n), copies)
        self.prices = row_price[self._rows]

    def cheapest_devices(self, deadline: Deadline) -> tuple[list[int], Choice]:
        """The rows, of which one may stand twice. Raises `Unmendable` if no permitted devices will do."""
        authority = self.needs.authority if self.kind == "dedicated" else None
        try:
            choice = strongest_among_equals(self._judge, cheapest(self._judge, authority, deadline), deadline)
        except InfeasibleError:
            cuts = self._judge.cuts(self._judge.catalogue.prices < np.inf, authority)
            raise Unmendable(proved=any(cut.proved for cut in cuts)) from None
        return self._rows[choice.chosen].tolist(), choice

    def least_inputs(self, cuts: Sequence[Cut]) -> int:
        """However many equations an input acts on, it counts once in each demand."""
        needs = [cut.need for cut in cuts if cut.proved and cut.why and isinstance(cut.why.what, Demand)]
        return math.ceil(max([1, *needs]))

    def proof(self, cuts: list[Cut], bound: float) -> tuple[str, ...]:
        return why_no_cheaper(self._judge.catalogue, cuts, bound)

    def what_still_fails(self, trial: Trial | None) -> tuple[str, tuple[str, ...]]:
        """A clause and the names at fault: of this trial, or with a device in every permitted row, or with none."""
        for is_fitted in (self.prices < np.inf, np.zeros(len(self._rows), bool)):
            trial = trial or next(
                (each for each in self._judge.trials_at_best(is_fitted) if not each.answer.passed), None
            )
        if trial is None:
            return "the authority is too low", ()
        loss = f" after the loss of {', '.join(part.name for part in trial.failed)}" if trial.failed else ""
        return f"{trial.question.name} fails{loss}, since {trial.answer.reason}", trial.answer.variables

    def works(self, positions: Sequence[Position], gains: Gains) -> bool:
        if self.kind != "dedicated":
            return super().works(positions, gains)
        return not self._judge.cuts(self._marks([row for row, _ in positions]), self.needs.authority)

    def row_cuts(self, rows: Bools) -> list[Cut]:
        if self.kind != "couplings":
            return []
        return self._judge.cuts_at_best(rows, self.needs.authority)

    def rows_still_needed(self, positions: Sequence[Position], *, for_all_gains: bool) -> list[Need]:
        return [Need(np.ones(self.n, bool), 1)] if for_all_gains and self._failure_for_all_gains(positions) else []

    def hopeless(self, everything: Sequence[Position]) -> Unmendable | None:
        if len(self._judge.study.asked.hold) > max(self.data.inputs.size - self.needs.spare, 0):
            return Unmendable()  # Each set-point takes an input, and no coupling adds one.
        # A further coupling can do harm: take away a steady state, make an ignored variable matter, or create a mode.
        fewer_fail_too = not (self.needs.hold or self.needs.ignore) and self.losses.K_is_invertible
        trial = self._failure_for_all_gains(everything) if fewer_fail_too else None
        return None if trial is None else Unmendable(trial)

    def _failure_for_all_gains(self, positions: Sequence[Position]) -> Trial | None:
        gains = self.gains(positions)
        if not self.analysis.symbolic:
            factors = np.random.default_rng(0).uniform(1, 2, len(gains)).tolist()
            gains = tuple(float(gain) * factor for gain, factor in zip(gains, factors, strict=True))
        plants = self.goal.plants(self.mended(positions, gains))
        return exact_failure(plants, self.needs, {}, plants.all_ports)

    def _marks(self, rows: Sequence[int]) -> Bools:
        copy_numbers = np.arange(len(self._rows)) % (len(self._rows) // self.n)
        counts = Counter(rows)
        return np.asarray(copy_numbers < np.array([counts[row] for row in self._rows.tolist()]))

    @cached_property
    def _judge(self) -> Judge:
        rows, labels = self._rows.tolist(), self.data.equations
        device = "coupling into" if self.kind == "couplings" else f"{self.words.device} on"
        copies, article = len(rows) // self.n, "an" if device.startswith("a") else "a"
        articles = [article, *(f"a {'further ' * copy}".strip() for copy in range(1, copies))]
        names = [f"{articles[number % copies]} {device} {labels.label(row)}" for number, row in enumerate(rows)]
        if self.kind == "couplings":  # What a link can do at best depends on its row alone.
            plants = self.goal.plants(self.system)
            parts = [Part(name, entries={(row, 0): 1.0}) for name, row in zip(names, rows, strict=True)]
            plants = replace(plants, links={None: {part.name: part.entries or {} for part in parts}})
        else:
            positions = self.one_input_each(rows)
            gains = (1,) * len(rows) if self.analysis.symbolic else self.gains(positions)
            plants = self.goal.plants(self.mended(positions, gains))
            ports = self.data.inputs.size + np.arange(len(rows))[:, None]
            parts = [
                Part(name, outputs=port) if self.words.dual else Part(name, inputs=port)
                for name, port in zip(names, ports, strict=True)
            ]
        plants = replace(plants, parts=[*(plants.parts or ()), *parts])
        return Judge(Catalogue(plants, self.needs, parts, self.prices))
