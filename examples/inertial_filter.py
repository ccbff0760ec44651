"""An inertial navigation filter at rest, aided by satellites: which of its 15 error states can it estimate?"""

import numpy as np

import structctrl as sc

GRAVITY = 9.81

states = ["pn", "pe", "pd", "vn", "ve", "vd", "roll", "pitch", "yaw", "bax", "bay", "baz", "bgx", "bgy", "bgz"]
rates = {
    "pn": {"vn": 1},
    "pe": {"ve": 1},
    "pd": {"vd": 1},
    "vn": {"pitch": -GRAVITY, "bax": -1},  # A tilt looks like a bias of the accelerometer.
    "ve": {"roll": GRAVITY, "bay": -1},
    "vd": {"baz": -1},
    "roll": {"bgx": -1},
    "pitch": {"bgy": -1},
    "yaw": {"bgz": -1},
}
A = [[rates.get(row, {}).get(column, 0) for column in states] for row in states]
measured = states[:6]
ins = sc.DescriptorSystem(
    A=A,
    C=np.eye(15)[:6],
    states=states,
    outputs=[f"gnss_{name}" for name in measured],
    name="Inertial filter",
)

review = sc.review(ins, goal=sc.Requirements(estimate=True))  # review.save("filter.html") writes the report.
print(review, end="\n\n")
assert review.verification.failures[0].variables == ("roll", "pitch", "yaw", "bax", "bay", "bgz")

# To navigate, it is enough to know the position and the velocity. The other biases come for free.
navigation = sc.verify(ins, sc.Requirements(estimate=["p?", "v?", "baz", "bgx", "bgy"]))
print(navigation)
assert navigation
