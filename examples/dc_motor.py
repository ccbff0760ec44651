"""A DC motor from sympy equations: is it controllable, and which one sensor makes it observable?"""

import sympy

import structctrl as sc

t, R, L, J, b, k = sympy.symbols("t R L J b k")
current, angle, voltage = (sympy.Function(name)(t) for name in ("current", "angle", "voltage"))
speed = angle.diff(t)

motor = sc.from_sympy(
    {
        "armature": sympy.Eq(L * current.diff(t), voltage - R * current - k * speed),
        "shaft": sympy.Eq(J * speed.diff(t), k * current - b * speed),
    },
    states=[current, angle],
    inputs=[voltage],
    outputs={"tachometer": speed},
)

print(sc.check_controllability(motor), sc.check_observability(motor), sc.place_sensors(motor), sep="\n\n")
assert sc.check_controllability(motor)
assert [sensor.variable for sensor in sc.place_sensors(motor).couplings] == ["angle"]
