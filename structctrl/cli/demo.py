"""The plants of `structctrl demo`: one with the two common faults of structure, and one with a fault of values."""

from __future__ import annotations

import numpy as np

from ..importers.origin import with_origin
from ..model.system import DescriptorSystem

# Heat flows through it both ways, from the warmer room to the colder.
DOOR = {("east'", "east"): -1, ("east'", "west"): 1, ("west'", "east"): 1, ("west'", "west"): -1}


def demo_plant() -> DescriptorSystem:
    """One pump fills two tanks. Beside them, a mixer's shaft turns with no motor on it."""
    states = ["flow", "level1", "level2", "angle", "speed"]
    flow, level1, level2, angle, speed = range(5)

    K = np.diag([0.5, 2.0, 3.0, 1.0, 0.2])
    A = np.zeros((5, 5))
    B = np.zeros((5, 1))
    # The flow lags behind the pump.
    A[flow, flow], B[flow, 0] = -1.0, 1.0
    # A fixed splitter shares it out and neither tank drains, so the two levels cannot be steered apart.
    A[level1, flow], A[level2, flow] = 0.6, 0.4
    # The shaft has a return spring and friction, but nothing drives it.
    A[angle, speed] = 1.0
    A[speed, angle], A[speed, speed] = -4.0, -0.1

    C = np.eye(5)[[level1, level2, angle]]
    outputs = ["gauge1", "gauge2", "encoder"]
    plant = DescriptorSystem(
        K, A, B, C, states=states, inputs=["pump"], outputs=outputs, fixed=["angle'"], name="Blending station"
    )
    return with_origin(plant, "the built-in demo")


def identical_rooms(*, with_vent: bool = False) -> DescriptorSystem:
    """One boiler heats two rooms. They are built alike, so it cannot change the difference between them."""
    A = [
        [-2.0, 0.0, 0.0],  # The water lags behind the burner.
        [0.4, -0.5, 0.0],  # Each room gains heat from the water, and loses it to the outside.
        [0.4, 0.0, -0.5],
    ]
    columns = {"burner": [2.0, 0.0, 0.0]} | ({"vent": [0.0, -1.0, 0.0]} if with_vent else {})
    B = np.transpose(list(columns.values()))
    rooms = DescriptorSystem(None, A, B, states=["water", "east", "west"], inputs=list(columns), name="The house")
    return with_origin(rooms, "the built-in demo")
