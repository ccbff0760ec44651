"""Can the plant ``K x' = A x + B u`` be controlled and observed, and if not, what must change?

Make a model with `DescriptorSystem`, `load` or a ``from_...`` function. Then ask:

- Can it do its job: `verify`, with `Requirements`.
- In principle: `check_controllability`, `check_observability`, `weak_points`.
- With its own numbers or symbols: `check_values`, `controllable_part`, `minimal_part`.
- What to change: `choose_parts`, `propose_couplings`, `place_actuators`, `place_sensors`.
- All of it, as a report: `review`.

Examples
--------
No input reaches the second of these lags, and one coupling mends that:

>>> import structctrl as sc
>>> plant = sc.DescriptorSystem(A=[[-1, 0], [0, -2]], B=[1, 0])
>>> sc.check_controllability(plant).unreachable
('x[1]',)
>>> bool(sc.check_controllability(sc.propose_couplings(plant).apply()))
True

Two equal lags on one input have a sound structure, but lose a mode with their values:

>>> twins = sc.DescriptorSystem(A=[[-1, 0], [0, -1]], B=[1, 1], states=["a", "b"])
>>> print(sc.check_values(twins).lost[0])
a − b decays at −1 whatever the inputs do.
>>> sc.propose_couplings(twins, goal="controllable").values.numerically_controllable
True
"""

from . import dmi
from ._version import __version__
from .errors import InfeasibleError, ModelError
from .importers.casadi_dae.call import from_casadi
from .importers.files.load import load
from .importers.objects.networks import from_networkx
from .importers.objects.python_control import from_control
from .importers.second_order import from_second_order
from .importers.symbolic.calls import from_mechanics, from_sympy
from .model.system import DescriptorSystem
from .proposals.calls import place_actuators, place_sensors, propose_couplings
from .proposals.certificate import Certificate
from .proposals.parts.call import choose_parts
from .proposals.parts.selection import Selection
from .proposals.result import Proposal
from .report.design_review import Review, review
from .requirements.call import verify
from .requirements.needs import Requirements
from .requirements.verification import Verification
from .structure.coupling import Coupling
from .structure.findings import Finding
from .structure.verdict import Controllability, Observability, check_controllability, check_observability
from .structure.weak_points import WeakPoints, weak_points
from .values.check import ValueCheck, check_values
from .values.controllable_part import controllable_part, minimal_part
from .values.modes import LostMode

__all__ = [
    "Certificate",
    "Controllability",
    "Coupling",
    "DescriptorSystem",
    "Finding",
    "InfeasibleError",
    "LostMode",
    "ModelError",
    "Observability",
    "Proposal",
    "Requirements",
    "Review",
    "Selection",
    "ValueCheck",
    "Verification",
    "WeakPoints",
    "__version__",
    "check_controllability",
    "check_observability",
    "check_values",
    "choose_parts",
    "controllable_part",
    "dmi",
    "from_casadi",
    "from_control",
    "from_mechanics",
    "from_networkx",
    "from_second_order",
    "from_sympy",
    "load",
    "minimal_part",
    "place_actuators",
    "place_sensors",
    "propose_couplings",
    "review",
    "verify",
    "weak_points",
]
