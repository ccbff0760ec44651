"""`verify`: does a plant meet its requirements?"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._progress import stage
from .._text import printable
from ..errors import ModelError
from ..importers.coerce import question_on_inputs
from ..values.accuracy import read_accuracy
from .needs import Requirements, read_needs
from .plants import Plants, read_plants
from .study import Study
from .verification import Verification, verification_of


@question_on_inputs
def verify(
    plant: Any,
    needs: Requirements | str | None = None,
    parts: Mapping[str, Any] | None = None,
    params: Mapping[Any, Any] | None = None,
    rtol: float | None = None,
    atol: float | None = None,
) -> Verification:
    """Check a plant against what it is for: to steer, estimate and hold variables, also after failures.

    Numbers are judged at their accuracy. Symbols and bare patterns are judged for almost all values.

    Parameters
    ----------
    plant : DescriptorSystem, StateSpace, tuple, or a mapping of them
        A mapping names operating points that have the same labels. All must pass.
    needs : Requirements or str, optional
        Also "controllable", "stabilizable", "observable" or "detectable". By default those of the model's file, or
        else that the inputs steer, and the outputs tell, every variable.
    parts : mapping, optional
        From a name to the inputs and outputs that fail together. Any other input or output is a part of its own.
        Links, as in `choose_parts`, count as fitted, with the gains that `params` gives.
    params, rtol, atol : optional
        As in `check_values`.

    Returns
    -------
    Verification
        True only if every check passed.

    Raises
    ------
    ModelError
        If a name is unknown, the requirements contradict each other, a field needs numbers that the model lacks,
        there are more than 5,000 failure cases, or the model has more than 2,000 states.

    See Also
    --------
    Requirements : What can be asked.

    Examples
    --------
    >>> import structctrl as sc
    >>> motor = sc.DescriptorSystem(A=[[0, 1], [0, -1]], B=[0, 1], states=["angle", "speed"])
    >>> sc.verify(motor, sc.Requirements(hold="speed"))
    The requirements are not met.
      hold speed  fail  speed is 0 in every steady state; if angle may drift, add it to ignore
    >>> bool(sc.verify(motor, sc.Requirements(hold="speed", ignore="angle")))
    True
    """
    with stage("Verifying the requirements"):
        plants = read_plants(plant, parts, params, read_accuracy(rtol, atol))
        for part in plants.parts or ():
            if part.is_link and part.name not in plants.gains:
                raise ModelError(
                    f'The link "{printable(part.name)}" has no gain: give it one in params, or leave it out of parts.'
                )
        return verification_of(Study(plants, needs_for(plants, needs), plants.gains), plants.all_ports)


def needs_for(plants: Plants, needs: Any) -> Requirements:
    """Those that are given, or else those of the model's file."""
    return read_needs(plants.first.design.get("requirements", {}) if needs is None else needs)
