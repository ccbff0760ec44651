"""The built-in plant."""

from __future__ import annotations

import numpy as np

from ..importers.origin import with_origin
from ..model.system import DescriptorSystem


def demo_plant() -> DescriptorSystem:
    """One pump fills two tanks. Beside them, a mixer's shaft turns with no motor on it."""
    states = ["flow", "level1", "level2", "angle", "speed"]
    K = np.diag([0.5, 2.0, 3.0, 1.0, 0.2])
    A = np.zeros((5, 5))
    A[0, 0] = -1.0  # The flow lags behind the pump.
    A[1, 0], A[2, 0] = 0.6, 0.4  # A fixed splitter shares it out, and neither tank drains.
    A[3, 4] = 1.0
    A[4, 3], A[4, 4] = -4.0, -0.1  # The shaft has a return spring and friction.
    B, C = np.eye(5)[:, :1], np.eye(5)[1:4]
    outputs = ["gauge1", "gauge2", "encoder"]
    plant = DescriptorSystem(
        K, A, B, C, states=states, inputs=["pump"], outputs=outputs, fixed=["angle'"], name="Blending station"
    )
    return with_origin(plant, "the built-in demo")
