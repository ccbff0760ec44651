"""A hexacopter at hover: can it lose any one rotor? A rank test says yes, but a rotor cannot pull downwards."""

import numpy as np

import structctrl as sc

MASS, GRAVITY, ARM = 1.5, 9.8, 0.275  # kg, m/s², m.
INERTIA = [0.0411, 0.0478, 0.0599]  # kg m², about the axes of roll, pitch and yaw.
TORQUE_PER_THRUST = 0.1  # m.
LIMITS = {"rotor *": (0, MASS * GRAVITY / 6, 6)}  # Newtons: the least, at hover, the most.


def hexacopter(spins):
    """Height and attitude. Each letter is the spin of one rotor, going round."""
    half_root = np.sqrt(3) / 2
    sines, cosines = half_root * np.array([0, 1, 1, 0, -1, -1]), np.array([1, 0.5, -0.5, -1, -0.5, 0.5])
    drag = [TORQUE_PER_THRUST if spin == "P" else -TORQUE_PER_THRUST for spin in spins]
    return sc.DescriptorSystem(
        K=np.diag([1, 1, 1, 1, MASS, *INERTIA]),
        A=np.eye(8, k=4),
        B=np.vstack([np.zeros((4, 6)), np.ones(6), -ARM * sines, ARM * cosines, drag]),
        states=["height", "roll", "pitch", "yaw", "climb", "roll_rate", "pitch_rate", "yaw_rate"],
        inputs=[f"rotor {number}" for number in range(1, 7)],
        fixed=["height'", "roll'", "pitch'", "yaw'"],  # These only define the rates.
        name=f"Hexacopter {spins}",
    )


usual, paired = hexacopter("PNPNPN"), hexacopter("PPNNPN")
needs = sc.Requirements(spare=1, limits=LIMITS)
questions = {
    "Alternating spins, without limits": (usual, sc.Requirements(spare=1)),
    "With the limits": (usual, needs),
    "If it may spin while it lands": (usual, sc.Requirements(spare=1, limits=LIMITS, ignore=["yaw", "yaw_rate"])),
    "With the spins PPNNPN": (paired, needs),
}
fatal = []
for title, question in questions.items():
    result = sc.verify(*question)
    print(f"{title}:\n{result}\n")
    fatal.append([rotor for check in result.failures for rotor in check.failed])
assert fatal == [[], list(usual.input_labels), [], ["rotor 5", "rotor 6"]]

review = sc.review(paired, goal=needs)  # review.save("hexacopter.html") writes the report.
assert review.verification.failures == result.failures
