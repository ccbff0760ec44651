"""Ways to leave an operating point, for the importers that look for kinks and rounding around it."""

from __future__ import annotations

import numpy as np

from ..graph.csr import Floats


def directions(point: Floats, count: int) -> Floats:
    """Fixed moves, one a row. Each variable gets its own sign and share of its size, so that differences move too."""
    rng, shape = np.random.default_rng(0), (count, len(point))
    return np.asarray(rng.choice([-1, 1], shape) * rng.uniform(0.25, 2, shape) * sizes(point))


def sizes(point: Floats) -> Floats:
    """The scale of each variable: its magnitude, or 1 where it is 0."""
    return np.where(point == 0, 1, np.abs(point))
