"""The way in from CasADi."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from ..._progress import stage
from ...errors import ModelError
from ...model.system import DescriptorSystem


@stage("Linearizing the equations")
def from_casadi(dae: Mapping[str, Any], *, op_point: Any = None) -> DescriptorSystem:
    """Import ``x' = ode(x, z, u, p)``, ``0 = alg(x, z, u, p)``, as given to ``casadi.integrator``.

    Parameters
    ----------
    dae : dict
        All SX or all MX. It holds the states ``x`` and their rates ``ode``. It may hold algebraic variables ``z``
        with their equations ``alg``, inputs ``u``, parameters ``p``, time ``t``, and outputs ``y``. The outputs may
        be a dict with labels as keys. A vector may be a list, a numpy array of expressions or a struct of
        ``casadi.tools``. ``quad`` and ``zero`` are left out, with a note.
    op_point : dict, optional
        Where to take the values of the Jacobians. A key is a symbol, its name, or one of ``"x"``, ``"z"``, ``"u"``,
        ``"p"`` and ``"t"`` for a whole vector. Variables and inputs that it leaves out are 0. A parameter or time
        on which a slope depends needs a value.

    Returns
    -------
    DescriptorSystem
        Its variables are x and then z, under the names of their symbols: ``q_0``, ``q_1`` for a vector q. Algebraic
        equations are ``alg[0]`` and so on. Without `op_point`, A, B and C are bare patterns, which hold at a generic
        point.

    Raises
    ------
    ModelError
        If the dictionary is incomplete or its sizes do not agree, if an expression holds a symbol that it does not
        list, if a slope varies with time, or if there is no derivative at the operating point.

    See Also
    --------
    from_sympy : Equations whose parameters stay symbolic.

    Notes
    -----
    A slope that the last digits of the point or the parameters decide, such as cos(numpy.pi / 2), is zero.
    CasADi alone gives ``fabs(x)`` the slope 0 at 0, so kinks are looked for in 128 directions from the point.
    One that shows only in a narrow sector can be missed.

    Examples
    --------
    >>> import casadi, structctrl as sc
    >>> angle, rate, torque = (casadi.SX.sym(name) for name in ("angle", "rate", "torque"))
    >>> dae = {"x": casadi.vertcat(angle, rate), "u": torque, "ode": casadi.vertcat(rate, torque - casadi.sin(angle))}
    >>> pendulum = sc.from_casadi(dae, op_point={"angle": casadi.pi})
    >>> pendulum.state_labels, pendulum.A.toarray().tolist()
    (('angle', 'rate'), [[0.0, 1.0], [1.0, 0.0]])
    """
    if not isinstance(dae, Mapping):
        raise ModelError(
            f'from_casadi takes the dictionary of an integrator, as in {{"x": x, "u": u, "ode": rates}}, '
            f"not a {type(dae).__name__}."
        )
    if find_spec("casadi") is None:
        raise ModelError("from_casadi needs CasADi: install it with pip install casadi.")
    from .linearization import linearize

    return linearize(dae, op_point)
