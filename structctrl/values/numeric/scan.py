"""Find a lost point in the discs of a cluster, or prove that they hold none.

Likely points come first. Then the discs are covered with squares, and a square that the rank test cannot clear in
one piece is cut into nine, as in the branch and bound of Gao and Neumann (Linear Algebra Appl. 188, 1993).
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..record import Status, growth, nearest_on_boundary, plain
from .clusters import Cluster
from .inverse_iteration import Budget
from .pencil import Pencil
from .rank_test import Probe, probe

_MAX_PROBES = 600
_PROBES_AFTER_A_GAP = 10  # Once a point is neither lost nor clear, only a loss can still decide the cluster.


@dataclass
class Scan:
    """The search of one cluster. What it has cleared stays clear when lost modes are taken out of the pencil."""

    cluster: Cluster
    discrete: bool
    budget: Budget
    cleared: list[Probe] = field(default_factory=list)

    @property
    def special_points(self) -> list[complex]:
        """Rest and zero, where the cluster may lie there. Many modes do, and a miss by 1e-17 can fail the test."""
        return [z for z in dict.fromkeys([float(self.discrete), 0.0]) if self.cluster.touches(z)]

    @property
    def surely_decays(self) -> bool:
        return self.cluster.decays(self.discrete)

    def run(self, pencil: Pencil, *, skip_decaying: bool = False) -> tuple[Status, Probe | None]:
        """The outcome for all discs, or for their part on and beyond the boundary of stability, with any proof."""
        cluster = self.cluster

        def matters(z: complex, radius: float = 0) -> bool:
            is_mirrored = pencil.is_real and z.imag + radius < 0
            is_skipped = skip_decaying and growth(z, self.discrete) + radius < -math.ulp(self.discrete)
            return cluster.touches(z, radius) and not is_mirrored and not is_skipped

        def within_limits(z: complex) -> complex:
            return nearest_on_boundary(z, self.discrete) if skip_decaying and growth(z, self.discrete) < 0 else plain(z)

        for z in dict.fromkeys(map(within_limits, self._likely_points())):
            if matters(z) and not self._is_cleared(z, 0):
                found = probe(pencil, z, cluster.reach + abs(z - cluster.centre), self.budget, may_move_to=matters)
                if found.vector is not None:
                    return "lost", found
                self.cleared.append(found)

        serial, probes_left, has_gap = itertools.count(), _MAX_PROBES, False
        squares = [(0.0, next(serial), complex(cluster.centre), cluster.reach)]  # The least clear are first.
        while squares:
            clearance, _, centre, half_side = heapq.heappop(squares)
            radius = math.sqrt(2) * half_side
            if not matters(centre, radius) or self._is_cleared(centre, radius):
                continue
            if probes_left <= 0 or self.budget.is_spent:
                return "undecided", None
            z = within_limits(centre)
            found = probe(pencil, z, radius + abs(z - centre), self.budget)
            if found.vector is not None and matters(z):
                return "lost", found
            self.cleared.append(found)
            probes_left -= 1
            if not found.radius and matters(z) and not has_gap:
                has_gap, probes_left = True, min(probes_left, _PROBES_AFTER_A_GAP)
            if found.radius < radius + abs(z - centre):
                for step in itertools.product((0, -1, 1), repeat=2):
                    corner = centre + complex(*step) * half_side * 2 / 3
                    heapq.heappush(squares, (found.clearance, next(serial), corner, half_side / 3))
        return "clear", None

    def _likely_points(self) -> Iterator[complex]:
        yield from self.special_points
        yield self.cluster.centre
        yield from self.cluster.points.tolist()

    def _is_cleared(self, z: complex, radius: float) -> bool:
        return any(found.radius > 0 and abs(z - found.z) + radius <= found.radius for found in self.cleared)
