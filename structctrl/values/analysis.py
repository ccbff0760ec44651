"""What is worked out about a model's values, on indices. Each part is computed when it is first needed.

Exact arithmetic says which modes the numbers lose as they stand, and floating point which they lose within their
accuracy. The modules of exact arithmetic are imported late, so that `import structctrl` does not load flint.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._progress import stage
from ..graph.csr import NO_INTS, Ints
from ..model.data import Data
from ..model.entries import Entries
from ..structure import mode_counts
from ..structure.three_conditions import Structure
from ..structure.wording import dual
from .accuracy import StatedAccuracy
from .floats import is_free_of_floats
from .joining import joined, may_be_infinite
from .numeric.doubts import NearLoss, near_losses
from .numeric.entry_errors import has_numbers, with_errors
from .numeric.input_test import InputTest
from .numeric.model import NumericModel, numeric_model
from .record import Combination, ModeRecord, all_decay, growth, in_order, total
from .tolerances import ROUNDING

if TYPE_CHECKING:
    from .exact.count import ExactCount
    from .symbolic.conditions import Conditions

MAX_EXACT_VARIABLES = 1250  # The exact test may be dense, and then its time grows with the cube of this.
_QUICK_EXACTLY_UP_TO = 100  # Variables. A model of whole numbers that is this small gets its exact yes at once.


@dataclass(frozen=True, eq=False)
class Numbers:
    """A model as floating point sees it. Its inputs and its outputs share this, and so one decomposition."""

    data: Data
    stated: StatedAccuracy = StatedAccuracy()
    before_params: Data | None = None

    @cached_property
    def model(self) -> NumericModel | None:
        return numeric_model(self.data, self.stated)


class _ExactTest(NamedTuple):
    """With an `obstacle` nothing was decided. Without one, `found` is None only for an ill-posed model."""

    found: ExactCount | None
    obstacle: str | None = None


@dataclass(frozen=True, eq=False)
class ValueAnalysis:
    """The inputs of one model. For its outputs `data` is the dual model, while `numbers` stays as the user has it.

    The cheap questions are `numerically_controllable`, `stabilizable` and `losses`.
    """

    data: Data
    numbers: Numbers
    dual: bool = False

    @property
    def matrices(self) -> tuple[Entries, Entries, Entries]:
        return self.data.K, self.data.A, self.data.B

    @cached_property
    def symbolic(self) -> bool:
        return any(entries.has_symbols for entries in self.matrices)

    @cached_property
    def structure(self) -> Structure:
        return Structure.of(self.data)

    @cached_property
    def structurally_lost_modes(self) -> int:
        """The modes that any values would lose."""
        return mode_counts.uncontrollable_modes(self.structure) if self.structure.regular else 0

    # What exact arithmetic says.

    @property
    def obstacle(self) -> str | None:
        """Why exact arithmetic gave no answer, if it gave none."""
        return self._exact_test.obstacle

    @property
    def unchecked(self) -> bool:
        """Whether neither exact arithmetic nor floating point could test the model."""
        return bool(self.obstacle) and self.rounded is None

    @property
    def ill_posed(self) -> bool:
        return self.exactly_lost is None if self.obstacle is None else not self.structure.regular

    @property
    def exactly_lost(self) -> ExactCount | None:
        return self._exact_test.found

    @property
    def exact_count(self) -> int | None:
        """The number of modes that the values lose as they stand."""
        found = self.exactly_lost
        return None if found is None else found.modes

    @cached_property
    def exact_losses(self) -> tuple[ModeRecord, ...] | None:
        """Those modes, where exact arithmetic can also tell which they are."""
        from .exact.losses import exact_losses
        from .symbolic.losses import symbolic_losses

        found = self.exactly_lost
        if found is None or not found.modes:
            return None if found is None else ()
        with stage("Finding the lost modes"):
            find = symbolic_losses if self.symbolic else exact_losses
            losses = find(self.matrices, found, bool(self.data.dt), self.dual)
        return None if losses is None else in_order(losses)

    @cached_property
    def conditions(self) -> Conditions | None:
        from .symbolic.conditions import find_conditions

        if not self.symbolic or self.exact_count is None:
            return None
        with stage("Finding the conditions on the symbols"):
            return find_conditions(self.matrices, self.exact_count)

    @cached_property
    def _exact_test(self) -> _ExactTest:
        from .exact.count import ExactCount, exact_count
        from .exact.prime_field import Undecidable

        names = "KAC" if self.dual else "KAB"
        named = zip(names, self.matrices, strict=True)
        patterns = [name for name, entries in named if entries.lacks_values]
        if len(patterns) == 1:
            return _ExactTest(None, f"{patterns[0]} is a bare pattern")
        if patterns:
            return _ExactTest(None, f"{' and '.join(patterns)} are bare patterns")
        if (size := self.data.states.size) > MAX_EXACT_VARIABLES:
            return _ExactTest(
                None, f"the model has {size:,} variables, above the size limit of {MAX_EXACT_VARIABLES:,}"
            )
        # A large sparse model is counted exactly in less time than its eigenvalues take.
        if (size <= _QUICK_EXACTLY_UP_TO or len(self.data.A.values) > size**2 / 5) and self.is_plainly_clear:
            return _ExactTest(ExactCount(0))
        try:
            with stage("Counting the lost modes exactly"):
                return _ExactTest(exact_count(self.matrices))
        except Undecidable as error:
            return _ExactTest(None, f"{error}; give its symbols values with params" if self.symbolic else str(error))

    # What floating point says.

    @cached_property
    def source(self) -> str:
        """What limits the accuracy of this side: "stated", "differences", "rounding", or nothing, which is "exact"."""
        given, stated = self.numbers.data, self.numbers.stated
        if self.symbolic:
            return "exact"
        if stated.is_coarse:
            return "stated"
        if self.data.accuracy is not None:
            return "differences"
        matrices = (given.K, given.A, given.C if self.dual else given.B)
        return "exact" if stated.rtol == 0 or all(map(is_free_of_floats, matrices)) else "rounding"

    @cached_property
    def _input_test(self) -> InputTest | None:
        data = dual(self.numbers.data) if self.dual else self.numbers.data
        model = self.numbers.model if has_numbers(data.B) and not self.symbolic else None
        if model is None:
            return None
        return InputTest(model.dual if self.dual else model, with_errors(data, "B", self.numbers.stated))

    @property
    def rounded(self) -> InputTest | None:
        """The floating-point test, where it can run."""
        return None if self.ill_posed else self._input_test

    @cached_property
    def is_plainly_clear(self) -> bool:
        """Whether screening clears a mode for each variable. Exact arithmetic then has nothing to add."""
        n = self.data.states.size
        if (self.source == "exact" and n <= _QUICK_EXACTLY_UP_TO) or not self.structure.controllable:
            return False
        test = self._input_test
        return test is not None and len(test.model.eigenvalues) == n and test.is_plainly_clear

    @cached_property
    def holds_for_all_values(self) -> bool:
        """Whether the pattern alone clears every mode, and no error within the accuracy changes the pattern."""
        test = self.rounded
        return test is not None and test.model.all_modes and test.keeps_its_pattern and self.structure.strong

    @property
    def accuracy(self) -> float:
        """The relative error that the floating-point test gave the entries, or 0 if it did not run."""
        return 0.0 if self.rounded is None else self.rounded.accuracy

    @cached_property
    def margin(self) -> float | None:
        if self.symbolic or self.ill_posed:
            return None
        if self.exact_count:
            return 0.0
        if self.rounded is None or self.rounded.margin is None:
            return None
        # Relative changes would call a 5e-14 that stands for a zero as good a coupling as any other.
        return min([self.rounded.margin, *(doubt.share for doubt in self.doubts)])

    @cached_property
    def doubts(self) -> tuple[NearLoss, ...]:
        """The modes that do not decay and are all but lost. A user who states `atol` has settled that."""
        if self.rounded is None or self.numbers.stated.atol is not None:
            return ()
        with stage("Looking for modes that are all but lost"):
            return tuple(near_losses(self.rounded, self.losses_with_numbers))

    @cached_property
    def rests_on_a_guess(self) -> bool:
        """Whether fewer modes are lost if the numbers are taken as they are."""
        lost = total(self.losses)
        if self.rounded is None or not any(self.rounded.guesses) or lost <= (self.exact_count or 0):
            return False
        without_guesses = replace(self.numbers, stated=self.numbers.stated._replace(atol=0.0))
        test = ValueAnalysis(self.data, without_guesses, self.dual)._input_test
        return test is None or total(test.lost) < lost

    # The two together.

    @property
    def judged_at_accuracy(self) -> bool:
        """Whether the last digits mean so little that exact arithmetic on them is no verdict."""
        has_stated_none = self.source == "rounding" and self.numbers.stated.atol is not None
        return has_stated_none or self.source in ("stated", "differences")

    @property
    def settled_exactly(self) -> bool:
        """Whether exact arithmetic has the last word, because it ran on numbers that have no error."""
        return self.source == "exact" and self.obstacle is None

    @property
    def every_mode_tested(self) -> bool:
        """Whether each mode has a record, which may say "undecided"."""
        return self.settled_exactly or (self.rounded is not None and self.rounded.model.all_modes)

    @property
    def every_mode_decided(self) -> bool:
        return self.every_mode_tested and not self.undecided

    @cached_property
    def records(self) -> tuple[ModeRecord, ...]:
        """The modes that are lost, exactly or within the accuracy, and those that stayed undecided."""
        if self.ill_posed or (not self.exact_count and (self.settled_exactly or self.holds_for_all_values)):
            return ()
        records = self._from_floating_point() if self.exact_losses is None else self._joined(self.exact_losses)
        if self.source == "differences":
            records = [replace(record, exact=False) for record in records]
        if self.source != "exact" and self.rounded is not None:
            # The sign of an eigenvalue such as 1e19 is that of a rounding error in K.
            records = [
                replace(record, stable=None, open_because="infinity")
                if record.stable is False and may_be_infinite(record, self.rounded)
                else record
                for record in records
            ]
        return in_order(records)

    @cached_property
    def losses(self) -> tuple[ModeRecord, ...]:
        return tuple(record for record in self.records if record.status == "lost")

    @property
    def undecided(self) -> tuple[ModeRecord, ...]:
        return tuple(record for record in self.records if record.status == "undecided")

    @property
    def losses_with_numbers(self) -> tuple[ModeRecord, ...]:
        """Where exact arithmetic could only count the lost modes, floating point tells which they may be."""
        if all(loss.has_number for loss in self.losses):
            return self.losses
        return () if self.rounded is None else self.rounded.lost

    @property
    def numerically_controllable(self) -> bool | None:
        if self.is_plainly_clear:
            return True
        if self.ill_posed or self.exact_count or (self.obstacle and not self.structure.controllable) or self.losses:
            return False
        return True if self.every_mode_decided else None

    @property
    def stabilizable(self) -> bool | None:
        if self.ill_posed:
            return None
        decay = all_decay(self.records)
        return decay if self.every_mode_tested or decay is False else None

    @property
    def lost_modes(self) -> int | None:
        """The count that goes with `controllable`."""
        if self.judged_at_accuracy:
            return total(self.losses) if self.every_mode_tested and (self.losses or not self.undecided) else None
        return self.exact_count

    @property
    def controllable(self) -> bool | None:
        if self.judged_at_accuracy:
            return self.numerically_controllable
        return None if self.obstacle else self.exact_count == 0

    @cached_property
    def eigenvalues(self) -> tuple[complex, ...] | None:
        """The eigenvalues that `lost_modes` counts."""
        if not self.lost_modes or self.symbolic:
            return () if self.lost_modes == 0 else None
        losses = self.losses if self.judged_at_accuracy else self.exact_losses or self.losses
        if total(losses) != self.lost_modes or any(loss.eigenvalue is None for loss in losses):
            return None
        return tuple(loss.eigenvalue for loss in losses for _ in range(loss.count))

    @cached_property
    def variables(self) -> Ints:
        """The user's variables in the modes that `lost_modes` counts."""
        if self.judged_at_accuracy and self.losses:
            return self.variables_of_losses
        found = self.exactly_lost
        if found is None:
            return NO_INTS
        return found.rows if self.dual else found.columns

    @cached_property
    def variables_of_losses(self) -> Ints:
        """The user's variables in all the `losses`."""
        takes_part = np.zeros(self.data.states.size, bool)
        for loss in self.losses:
            if loss.combinations is not None:
                takes_part[[variable for combination in loss.combinations for variable in combination]] = True
            elif loss.null_vectors is not None:
                takes_part |= self._over_variables(loss).any(axis=0)
        return np.flatnonzero(takes_part)

    def combinations_of(self, loss: ModeRecord) -> tuple[Combination, ...]:
        """The quantities that no input moves, or the directions that no output sees."""
        from .combinations import rounded_combinations

        if loss.combinations is not None or loss.null_vectors is None:
            return loss.combinations or ()
        return rounded_combinations(self._over_variables(loss), self.accuracy)

    def _over_variables(self, loss: ModeRecord) -> Any:
        from .combinations import quantities

        if self.dual:
            return loss.null_vectors  # The equations of the dual are the user's variables.
        return quantities(loss.null_vectors, self._K_as_floats, self.accuracy)

    @cached_property
    def _K_as_floats(self) -> Any:
        return self.data.K.graph.to_sparse(self.data.K.numbers())

    def _joined(self, exact: tuple[ModeRecord, ...]) -> list[ModeRecord]:
        if self.settled_exactly and all(loss.null_vectors is not None for loss in exact):
            return list(exact)
        if self.rounded is None:
            return [self._open_near_boundary(loss) for loss in exact]
        return joined(exact, self.rounded, numbers_are_exact=self.settled_exactly)

    def _from_floating_point(self) -> list[ModeRecord]:
        """Exact arithmetic, or failing that the structure, gives only a number of modes that are surely lost."""
        sure = self.structurally_lost_modes if self.exact_count is None else self.exact_count
        found = () if self.rounded is None else self.rounded.lost
        undecided = () if self.rounded is None else self.rounded.undecided
        count = total(found)
        records = [replace(record, exact=count <= sure and self.every_mode_tested) for record in found]
        if count > sure and self.settled_exactly:
            # Some of these are only nearly lost, and there is no telling which.
            return [ModeRecord(None, sure, "lost", all_decay([*found, *undecided]) or None, exact=True)]
        if count < sure:
            # Where [A | B] lacks rank a mode at 0 is lost, which in continuous time does not decay.
            holds_one_at_rest = self.structure.deficit and not self.data.dt and all_decay(found) is not False
            stable = False if holds_one_at_rest else self._every_mode_decays or None
            records.append(ModeRecord(None, sure - count, "lost", stable, exact=True))
        return records if self.settled_exactly else [*records, *undecided]

    def _open_near_boundary(self, loss: ModeRecord) -> ModeRecord:
        """Floats beside symbols get no floating-point test, but their rounding can still turn the sign of a rate."""
        given = self.numbers.before_params or self.numbers.data
        has_floats = self.numbers.stated.rtol != 0 and not (is_free_of_floats(given.K) and is_free_of_floats(given.A))
        if not (has_floats and loss.stable and (loss.has_number or getattr(loss.eigenvalue, "is_number", False))):
            return loss
        in_K, in_A = (np.nan_to_num(entries.magnitudes(), nan=1).max(initial=0) for entries in (given.K, given.A))
        if growth(complex(loss.eigenvalue), bool(self.data.dt)) < -ROUNDING * in_A / (in_K or 1):
            return loss
        return replace(loss, stable=None, open_because="boundary")

    @property
    def _every_mode_decays(self) -> bool:
        model = None if self.rounded is None else self.rounded.model
        return model is not None and model.all_modes and all(each.decays(model.discrete) for each in model.clusters)


def analyse(data: Data, *, outputs: bool = False) -> ValueAnalysis:
    """The analysis of the inputs of a model, or of its outputs. Nothing is computed until it is asked for."""
    return ValueAnalysis(dual(data) if outputs else data, Numbers(data), dual=outputs)
