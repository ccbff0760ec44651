"""Go through every requirement, operating point and set of failed parts, for any set of fitted ports."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import ModelError
from ..graph.csr import Bools
from ..model.data import Data
from ..values.tolerances import NEGLIGIBLE
from .authority import Share
from .harm import Harm
from .names import find_names
from .needs import Requirements
from .operating_point import OperatingPoint, StandIns
from .parts import Part, single_ports
from .plants import Case, Plants
from .question import Answer, Question, Setting

MAX_FAILURE_CASES = 5000  # For one requirement at one operating point.


@dataclass(frozen=True, eq=False)
class Trial:
    """One requirement at one operating point, with some parts failed. `counts` marks the ports that are of use."""

    case: Case
    point: OperatingPoint
    question: Question
    failed: tuple[Part, ...]
    answer: Answer
    counts: Bools

    @cached_property
    def shares(self) -> list[Share] | None:
        return self.point.shares(self.question, self.counts)

    @property
    def authority(self) -> float | None:
        return None if self.shares is None else min((share.authority for share in self.shares[:1]), default=1.0)

    def shares_below(self, authority: float | None) -> list[Share]:
        shares = self.shares or () if authority else ()
        return [share for share in shares if share.authority < (authority or 0) * (1 - NEGLIGIBLE)]


class Study:
    """The plants with these links. Each model is decomposed once, whatever is fitted and whatever fails.

    With `generic`, the gains stand for any, and only exact arithmetic is asked.
    """

    def __init__(
        self,
        plants: Plants,
        needs: Requirements,
        gains: Mapping[str, float],
        *,
        stand_ins: Mapping[Case, StandIns] | None = None,
        generic: bool = False,
    ) -> None:
        self.plants, self.needs, self.gains = plants, needs, gains
        self.asked = find_names(needs, plants.first)
        groups = [part for part in plants.parts or () if not part.is_link]
        self.units = [*groups, *single_ports(plants.first, groups)]  # Each of them fails as one.
        self.points = {
            case: self._point(data, (stand_ins or {}).get(case, StandIns()), generic or plants.is_pattern)
            for case, data in plants.with_links(gains, to_judge=True).items()
        }

    def trials(
        self, fitted: Mapping[bool, Bools], *, with_failures: bool = True, within_limits: bool = True
    ) -> Iterator[Trial]:
        """`fitted` marks the inputs at False and the outputs at True. The cases without a failure come first."""
        asked = [(case, point, question) for case, point in self.points.items() for question in point.questions]
        sides = {question.is_dual for _, _, question in asked}
        units = {dual: [unit for unit in self.units if fitted[dual][unit.ports(dual)].any()] for dual in sides}
        sizes = range(min(self.needs.spare * with_failures, max(map(len, units.values()))) + 1)
        for side in units.values():
            _refuse_too_many(len(side), sizes, self.needs.spare)
        for size, (case, point, question) in itertools.product(sizes, asked):
            dual = question.is_dual
            for failed in itertools.combinations(units[dual], size):
                is_working = fitted[dual].copy()
                for unit in failed:
                    is_working[unit.ports(dual)] = False
                yield Trial(
                    case, point, question, failed, *point.answer(question, is_working, within_limits=within_limits)
                )

    def _point(self, data: Data, extra: StandIns, generic: bool) -> OperatingPoint:
        setting = Setting(self.plants.stated, Harm(self.needs.decay, self.needs.damping, data.dt), generic)
        return OperatingPoint(data, self.needs, self.asked, setting, extra)


def _refuse_too_many(parts: int, sizes: Sequence[int], spare: int) -> None:
    cases = itertools.accumulate(math.comb(parts, size) for size in sizes)
    if any(number > MAX_FAILURE_CASES for number in cases):
        raise ModelError(
            f"spare={spare} with {parts:,} parts makes more than {MAX_FAILURE_CASES:,} failure cases: "
            "lower spare, or group the ports that fail together into parts."
        )
