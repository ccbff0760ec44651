"""Two python-control blocks in series, with the input wired to the wrong end."""

import control

import structctrl as sc

heater = control.ss(-1, 1, 1, 0, inputs="power", outputs="heat", states="T", name="heater")
room = control.ss(-0.1, [[0.1, 0.05]], 1, 0, inputs=["heat", "fan"], outputs="air", states="T", name="room")
house = control.interconnect([heater, room], inputs="fan", outputs="air", name="house", check_unused=False)

verdict = sc.check_controllability(house)
mended = sc.propose_couplings(house).apply(gain=0.5).to_control()
print(verdict, mended, sep="\n\n")
assert verdict.unreachable == ("heater_T",)
print("State feedback:", control.place(mended.A, mended.B, [-2, -3]))
