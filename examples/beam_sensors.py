"""Where do the sensors go on a beam? One can see all six modes, but only just. What does each further one buy?"""

import numpy as np

import structctrl as sc

MODES = np.arange(1, 7)  # Mode k has the shape sin(k π x), at k² rad/s.
DAMPING = 0.01
PLACES = np.arange(1, 20) / 20

frequencies = MODES**2.0
beam = sc.DescriptorSystem(
    A=np.block([[np.zeros((6, 6)), np.eye(6)], [-np.diag(frequencies**2), -np.diag(2 * DAMPING * frequencies)]]),
    C=np.hstack([np.sin(np.pi * np.outer(PLACES, MODES)), np.zeros((len(PLACES), 6))]),
    states=[f"{name}{k}" for name in ("q", "rate") for k in MODES],
    outputs=[f"x={place:.2f}" for place in PLACES],
    name="Beam",
)

fewest, best = sc.choose_parts(beam), sc.choose_parts(beam, budget=3)
print(fewest, best, sep="\n\n")
assert (round(fewest.authority, 4), round(best.authority, 4)) == (0.0977, 0.3873)

ax = best.plot()  # matplotlib.pyplot.show() shows it.
print("\nSensors  Best authority")
for number, authority in ax.lines[0].get_xydata()[:6]:
    print(f"{number:7.0f}  {authority:.3f}")

# The other way round: the fewest that reach a given authority. review.save("beam.html") writes a report with that plot.
review = sc.review(beam, goal=sc.Requirements(authority=0.4), parts={name: name for name in beam.output_labels})
print(f"\n{review}")
assert review.selection.cost == 4
