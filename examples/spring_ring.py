"""A ring of eight equal masses, pushed at one. Its symmetry hides modes from the force. Which spring frees them?"""

import control
import numpy as np

import structctrl as sc

MASSES = 8


def between(first, second):
    """The stiffness matrix of a unit spring between two masses."""
    ends = np.eye(MASSES)[first] - np.eye(MASSES)[second]
    return np.outer(ends, ends)


def as_link(stiffness):
    """What a spring adds to A. It pulls on both of its ends."""
    return np.kron([[0, 0], [-1, 0]], stiffness)


neighbours = [(mass, (mass + 1) % MASSES) for mass in range(MASSES)]
opposites = [(mass, mass + MASSES // 2) for mass in range(MASSES // 2)]
ring = sc.DescriptorSystem(
    A=np.eye(2 * MASSES, k=MASSES) + as_link(sum(between(*pair) for pair in neighbours)),
    B=np.eye(2 * MASSES)[MASSES],
    states=[f"{name}{mass}" for name in "xv" for mass in range(MASSES)],
    inputs=["force"],
    name="Ring",
)
print(sc.verify(ring), end="\n\n")

parts = {f"spring {a}-{b}": as_link(between(a, b)) for a, b in neighbours}
parts |= {f"brace {a}-{b}": as_link(between(a, b)) for a, b in opposites}
review = sc.review(ring, parts=parts, cost={"spring *": 2, "brace *": 3})  # review.save("ring.html") writes the report.
choice = review.selection
print(choice)
assert (choice.cost, choice.optimal) == (2, True)

mended = choice.apply()
_, _, poles = control.lqr(mended.A, mended.B, np.eye(mended.nstates), 1)
print(f"\nThe one force now damps every mode. The slowest pole decays at {-poles.real.max():.2g}.")
assert poles.real.max() < -1e-3
