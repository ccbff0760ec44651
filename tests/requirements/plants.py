"""Plants whose right answers are known from physics."""

import numpy as np

import structctrl as sc

GRAVITY = 9.81


def from_rates(rates, inputs=(), outputs=(), noise=0):
    """`rates` gives each state's derivative, as a mapping from states and inputs to gains. The outputs are states."""
    states = list(rates)
    A, B = ([[rate.get(name, 0) for name in names] for rate in rates.values()] for names in (states, inputs))
    C = [[int(state == output) for state in states] for output in outputs]
    ports = {"inputs": list(inputs) or None, "outputs": [f"{name} sensor" for name in outputs] or None}
    return sc.DescriptorSystem(A=np.add(A, noise), B=B if inputs else None, C=C or None, states=states, **ports)


def motor(**more_rates):
    return from_rates({"angle": {"speed": 1}, "speed": {"speed": -1, "torque": 1}, **more_rates}, ["torque"])


def shaft(stiffness):
    """A motor and its load, each with its own angle."""
    twist = {"motor angle": stiffness, "load angle": -stiffness}
    rates = {
        "motor angle": {"motor speed": 1},
        "load angle": {"load speed": 1},
        "motor speed": {"torque": 1, **{name: -gain for name, gain in twist.items()}},
        "load speed": {"load speed": -1, **twist},
    }
    return from_rates(rates, ["torque"])


def quadrotor():
    rates = {
        **{name: {f"{name} rate": 1} for name in ("x", "y", "z", "roll", "pitch", "yaw")},
        "x rate": {"pitch": GRAVITY},
        "y rate": {"roll": -GRAVITY},
        "z rate": dict.fromkeys(("front", "left", "back", "right"), 1 / 0.8),
        "roll rate": {"left": 35.0, "right": -35.0},
        "pitch rate": {"back": 35.0, "front": -35.0},
        "yaw rate": {"front": 2.1, "left": -2.1, "back": 2.1, "right": -2.1},
    }
    return from_rates(rates, ["front", "left", "back", "right"])


def inertial_filter():
    rates = {
        **{f"p{axis}": {f"v{axis}": 1} for axis in "ned"},
        "vn": {"pitch": -GRAVITY, "bax": -1},
        "ve": {"roll": GRAVITY, "bay": -1},
        "vd": {"baz": -1},
        **{angle: {f"bg{axis}": -1} for angle, axis in zip(("roll", "pitch", "yaw"), "xyz", strict=True)},
        **{f"b{sensor}{axis}": {} for sensor in "ag" for axis in "xyz"},
    }
    return from_rates(rates, outputs=["pn", "pe", "pd", "vn", "ve", "vd"])


def hexacopter(spins, noise=0):
    """Height and attitude. A spin is P or N."""
    rotors = [f"rotor {number}" for number in range(1, 7)]
    angles = np.arange(6) * np.pi / 3
    gains = {
        "height": np.full(6, 1 / 1.5),
        "roll": -0.275 * np.sin(angles) / 0.0411,
        "pitch": 0.275 * np.cos(angles) / 0.0478,
        "yaw": np.array([0.1 if spin == "P" else -0.1 for spin in spins]) / 0.0599,
    }
    rates = {name: {f"{name} rate": 1} for name in gains}
    rates |= {f"{name} rate": dict(zip(rotors, row, strict=True)) for name, row in gains.items()}
    return from_rates(rates, rotors, noise=noise)
