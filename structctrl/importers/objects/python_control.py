"""Systems of python-control."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..._progress import stage
from ...errors import ModelError
from ...model.system import DescriptorSystem, data_of, system_from
from ..origin import with_feedthrough, with_origin
from .nonlinear import linearize, with_sizes

NO_REALIZATION = (
    "A {} has no state equations, and structure belongs to a realization: give the state-space model "
    "whose variables are the physical ones. A realization made by ss() is controllable by construction."
)


@stage("Reading the model")
def from_control(sys: Any, *, op_point: Any = None) -> DescriptorSystem:
    """Import a python-control system or interconnection, with its labels and dt.

    Parameters
    ----------
    sys : control.StateSpace or control.NonlinearIOSystem
        A nonlinear system is linearized by finite differences. Unlike python-control's ``linearize``,
        this gives no entry to a term such as x² at 0.
    op_point : pair, control.OperatingPoint or dict, optional
        Where to linearize a nonlinear system: ``(x0, u0)``, the result of ``find_operating_point``,
        or a dict by label in which anything missing is 0. Its key ``"t"`` freezes time. A linear system needs none.
        In a pair, a bare 0 stands for all zeros. A pair also tells the sizes that ``nlsys`` was not given.

    Returns
    -------
    DescriptorSystem
        The model with K = I. Its `notes` state the operating point, if one was used, and whether it is
        no equilibrium.

    Raises
    ------
    ModelError
        If `sys` has no state equations, as a transfer function has none. Also if a nonlinear system
        has no operating point, has a kink, a jump or no finite value there, or has slopes that vary with time;
        or if it is rounded so coarsely that a slope can be neither confirmed nor ruled out.

    See Also
    --------
    DescriptorSystem.to_control : The way back.

    Notes
    -----
    Central differences are taken at 18 or more step sizes, and short steps overrule long ones. A note says where they
    disagree, as beside a kink, and where rounding is coarser than double precision. Values keep up to 9 digits.
    A slope is lost where it lies below the rounding of its equation's other terms, and a kink within about 1e-8 of
    the variable's size may not be told from one at the point. Single precision can go unnoticed where the function
    answers in doubles. For such models use `from_sympy` or `from_casadi`.

    The system is also tried at a dozen times, from a microsecond to days. A term in time alone gets a note.
    A short pulse between the times tried is not seen.

    Examples
    --------
    >>> import control, structctrl as sc
    >>> sc.from_control(control.ss(-1, 1, 1, 0, states=["level"], name="tank"))
    <DescriptorSystem tank: 1 variable, 1 input, 1 output>

    A tank that drains as the root of its level:

    >>> tank = control.nlsys(lambda t, x, u, params: u - x**0.5, states=["level"], inputs=["inflow"])
    >>> sc.from_control(tank, op_point={"level": 4, "inflow": 2}).A
    array([[-0.25]])
    """
    import control  # It takes seconds to load, so only its users pay for it.

    kind = type(sys).__name__
    if isinstance(sys, control.TransferFunction | control.FrequencyResponseData):
        raise ModelError(NO_REALIZATION.format(kind))

    notes: list[str]
    # A StateSpace is a NonlinearIOSystem too, so it must be asked for first.
    if isinstance(sys, control.StateSpace):
        A, B, C, D = sys.A, sys.B, sys.C, sys.D
        accuracy, notes = None, []
    elif isinstance(sys, control.NonlinearIOSystem):
        sys = with_sizes(sys, op_point)
        (A, B, C, D), accuracy, notes = linearize(sys, op_point)
    else:
        raise ModelError(
            f"from_control takes a python-control system, not a {kind}. A tuple (A, B) and a StateSpace of "
            "scipy.signal or sympy need no importer: give them to the question itself."
        )

    is_unnamed = sys.name.startswith("sys[")  # python-control numbers the systems that were given no name.
    system = DescriptorSystem(
        K=None,
        A=A,
        B=B,
        C=C,
        states=sys.state_labels,
        inputs=sys.input_labels,
        outputs=sys.output_labels or None,
        name=None if is_unnamed else sys.name,
        dt=sys.dt,
    )
    system = system_from(replace(data_of(system), accuracy=accuracy))
    system = with_feedthrough(system, D)
    return with_origin(system, f"python-control {kind}", notes)
