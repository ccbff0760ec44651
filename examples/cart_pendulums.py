"""Two pendulums on one cart, from Kane's method. The structure passes; equal lengths do not."""

import sympy
from sympy.physics import mechanics as me

import structctrl as sc

M, m, g, l1, l2 = sympy.symbols("M m g l1 l2")
q, u, F = me.dynamicsymbols("x theta1 theta2"), me.dynamicsymbols("v omega1 omega2"), me.dynamicsymbols("F")

ground, pivot = me.ReferenceFrame("N"), me.Point("pivot")
pivot.set_vel(ground, u[0] * ground.x)
bodies, loads = [me.Particle("cart", pivot, M)], [(pivot, F * ground.x)]
for k, length in ((1, l1), (2, l2)):
    rod = ground.orientnew(f"rod{k}", "Axis", (q[k], ground.z))
    rod.set_ang_vel(ground, u[k] * ground.z)
    tip = pivot.locatenew(f"tip{k}", length * rod.y)
    tip.v2pt_theory(pivot, ground, rod)
    bodies.append(me.Particle(f"bob{k}", tip, m))
    loads.append((tip, -m * g * ground.y))

kane = me.KanesMethod(ground, q, u, kd_eqs=[qk.diff() - uk for qk, uk in zip(q, u, strict=True)])
kane.kanes_equations(bodies, loads)
upright = sc.from_mechanics(kane, op_point=dict.fromkeys(q, 0))

different, equal = sc.check_values(upright), sc.check_values(upright, params={l2: l1})
print(sc.check_controllability(upright), different, "With l2 = l1:", equal, sep="\n\n")
assert different.controllable
assert equal.uncontrollable_modes == 2
