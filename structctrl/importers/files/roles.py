"""Decide which of a file's variables is A, which is B, and so on.

The same letter means different things to different people: K is a descriptor matrix, a stiffness or a gain, and C
gives the outputs or the damping. A wrong guess would give a verdict on another model, so where a file leaves real
doubt, the user is asked.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..._text import listing, printable, suggestion
from ...errors import ModelError
from .contents import Contents, field_name
from .structs import ModelStructs

Names = Mapping[str, str | None]  # The `names` argument of `load`: a variable, or None, for some of the roles.

LABEL_ROLES = ("states", "inputs", "outputs", "equations")
_SECOND_ORDER_ROLES = ("mass", "damping", "stiffness")
_ROLES = ("K", "E", "A", "B", "C", "D", "M", *_SECOND_ORDER_ROLES, "dt", *LABEL_ROLES)


@dataclass
class Roles:
    """Which variable plays which role."""

    given: dict[str, str | None]  # What the user said. None leaves a role empty.
    taken: dict[str, str] = field(default_factory=dict)  # The variable for each role that is filled.
    left_out: dict[str, str] = field(default_factory=dict)  # For each variable that was passed over, the reason.
    remarks: list[str] = field(default_factory=list)

    @property
    def leading_role(self) -> str:
        """The role of the matrix that sets the model's size, and beside which the others are looked for."""
        return "A" if "A" in self.taken else "mass"

    @property
    def leading_name(self) -> str:
        return self.taken[self.leading_role]

    def structs(self, contents: Contents) -> ModelStructs:
        return ModelStructs.around(contents, self.leading_name, self.taken.get("B") or self.given.get("B"))

    def notes(self, contents: Contents) -> list[str]:
        passed_over = [f"{contents.describe(name)} was left out: {reason}." for name, reason in self.left_out.items()]
        return [*passed_over, *self.remarks]

    def named_by_user(self, role: str) -> list[str]:
        """The user's choice as a list of candidates, which is empty where the user said None."""
        name = self.given[role]
        return [name] if name else []


def assign_roles(contents: Contents, names: Names | None, *, strict: bool) -> Roles:
    """Find the matrices of a first-order or a second-order model.

    In a `strict` source every variable was put there for the model, so one of the wrong shape is an error. A MATLAB
    workspace is not strict: it may hold a gain K or a modulus E that is no part of the model.
    """
    roles = Roles(_read_names(names, contents))
    _Search(contents, roles, strict).run()
    return roles


def number_of_inputs(contents: Contents, roles: Roles) -> int:
    if "B" not in roles.taken:
        return 0
    n = contents.shape(roles.leading_name)[0]
    shape = contents.shape(roles.taken["B"])
    return 1 if shape == (1, n) else shape[1]  # scipy's `savemat` writes a vector as a row.


def number_of_outputs(contents: Contents, C_name: str) -> int:
    return 1 if contents.is_vector(C_name) else contents.shape(C_name)[0]


def _read_names(names: Names | None, contents: Contents) -> dict[str, str | None]:
    """Check the user's `names`, and give each role one spelling."""
    if names is None:
        return {}
    if not isinstance(names, Mapping):
        raise ModelError('names must map roles to variables, as in names={"A": "Af", "B": "Bf"}.')
    for role, name in names.items():
        if role not in _ROLES:
            raise ModelError(f'names: "{printable(role)}" is no role. Choose from {", ".join(_ROLES)}.')
        if name is not None and not (isinstance(name, str) and name in contents.variables):
            nearest = suggestion(name, contents.variables)
            raise ModelError(f'names: the file has no variable "{printable(name)}". {nearest}')

    # M, K and D mean one thing in M q'' + D q' + K q = B u, and another in M x' = A x + B u.
    is_second_order = any(role in names for role in ("M", *_SECOND_ORDER_ROLES)) and not names.get("A")
    spellings = {"M": "mass", "K": "stiffness", "D": "damping"} if is_second_order else {"E": "K", "M": "K"}
    return {spellings.get(role, role): name for role, name in names.items()}


@dataclass
class _Search:
    """Fills `roles` one role at a time. The user's choice always outranks the search."""

    contents: Contents
    roles: Roles
    strict: bool

    def run(self) -> None:
        wants_second_order = any(role in self.roles.given for role in _SECOND_ORDER_ROLES)
        if not wants_second_order and not self._is_A_a_parameter() and self._take_leading_matrix("A", letter="A"):
            self._take_descriptor_matrix()
        elif self._take_leading_matrix("mass", letter="M"):
            self._take_stiffness()
            if not wants_second_order and "A" not in self.roles.given:
                self.roles.left_out |= dict.fromkeys(self._unused("A"), "it is no state matrix for this B")
            self._take_damping()
        else:
            raise self._no_model_error()
        self._take_input_matrix()
        self._take_output_matrix()
        self._take_feedthrough()
        self._note_what_remains()

    def _is_A_a_parameter(self) -> bool:
        """Whether M, K and B fit each other, and all that is called A is such a thing as an area."""
        contents = self.contents
        if "A" in self.roles.given or not contents.shapes_known:
            return False
        A, M, K, B = (
            {contents.shape(name) for name in contents.named({letter}) if contents.is_matrix(name)} for letter in "amkb"
        )
        sizes = {shape[0] for shape in M & K if _is_square_and_no_scalar(shape)}
        return any(sizes & set(shape) for shape in B) and not any(map(_is_square_and_no_scalar, A))

    # One method for each role.

    def _take_leading_matrix(self, role: str, letter: str) -> bool:
        """Look for A, or for M, in the whole file. Return whether there is one."""
        contents = self.contents
        if role in self.roles.given:
            candidates = self.roles.named_by_user(role)
        else:
            named = [name for name in contents.variables if field_name(name).upper() == letter]
            matrices = [name for name in named if contents.is_matrix(name)]
            # Beside a square matrix, a scalar `a` or `m` is only a parameter.
            square = [name for name in matrices if _is_square_and_no_scalar(contents.shape(name))]
            candidates = square or matrices
            for name in filter(contents.is_unreadable, sorted(named)):  # So it is beside one that could not be read.
                if not square and (field_name(name) == letter or not matrices):
                    raise contents.no_matrix(name, f"{role}=…")
        return self._take(role, candidates, called=letter)

    def _take_descriptor_matrix(self) -> None:
        """Look for the matrix of x', which files call E, K or M. Without one it is the identity."""
        if "K" in self.roles.given:
            self._take("K", self.roles.named_by_user("K"))
            return
        self._refuse_non_matrices("K", letters="EK")
        n = self.contents.shape(self.roles.taken["A"])[0]
        square_E, square_K, square_M = (self._siblings_of_shape(letter, (n, n)) for letter in "EKM")
        candidates = square_E + square_K
        if not candidates:
            self._pass_over_unusable_mass(n)
            self._refuse_descriptor_matrix_elsewhere(n)
        in_doubt = False
        if not square_E:
            # Only E is plainly a descriptor matrix. M may be the mass from which A was computed, and where there
            # are as many inputs as states, a feedback gain K has the size of A.
            candidates += square_M
            ninputs = max((self.contents.shape(name)[1] for name in self._siblings("B")), default=0)
            may_be_gain = bool(square_K) and ninputs == n and not self.strict
            in_doubt = bool(square_M) or may_be_gain
        if in_doubt or len(candidates) > 1:
            cause = f"{listing(candidates)} may be the matrix of x', or else a mass, a stiffness or a gain"
            raise self.contents.ask_for_names(cause, f"K={candidates[0]}", "K=None for the identity")

        misfits = [name for name in self._siblings("E") + self._siblings("K") if name not in candidates]
        for name in misfits:
            self._leave_out_misfit(name, n, found_another=bool(candidates))
        if candidates:
            # K goes first, so that the note on what was read follows the order of K x' = A x + B u.
            self.roles.taken = {"K": candidates[0], **self.roles.taken}

    def _pass_over_unusable_mass(self, n: int) -> None:
        """An M may be the matrix of x' too, but in a workspace it is more often something else."""
        for name in self._unused("M"):
            if self.contents.is_matrix(name):
                shape = self.contents.shape(name)
                if _is_square_and_no_scalar(shape) and shape != (n, n):
                    self.roles.left_out[name] = "it is no descriptor matrix for this A"
            elif self._is_spelt_alike(name):
                if self.strict and not self.contents.is_text(name):
                    raise self.contents.no_matrix(name, "K=…", "K=None for the identity")
                self.roles.left_out[name] = "it is no matrix"

    def _refuse_descriptor_matrix_elsewhere(self, n: int) -> None:
        """An E in a struct beside A may or may not belong to it, and the verdict depends on that."""
        structs = self.roles.structs(self.contents)
        for name in structs.elsewhere(self._fields("E")):
            if name.startswith(structs.home) and self.contents.is_matrix(name) and self.contents.shape(name) == (n, n):
                cause = f"{printable(name)} may be the matrix of x', but lies in another struct than A"
                raise self.contents.ask_for_names(cause, f"K={name}", "K=None for the identity")

    def _leave_out_misfit(self, name: str, n: int, *, found_another: bool) -> None:
        """Note an E or K that is not n×n, or refuse it where it looks like a descriptor matrix of the wrong size."""
        shape = self.contents.shape(name)
        if 0 in shape:  # MATLAB writes E = [] for the identity.
            return
        described = self.contents.describe(name)
        is_stiffness = bool(self._siblings_of_shape("M", shape))
        looks_meant = self._must_fit(name) or _is_square_and_no_scalar(shape)
        if looks_meant and not is_stiffness and not found_another:
            raise self.contents.ask_for_names(f"{described} does not fit the {n}×{n} A", "K=…", "K=None")
        self.roles.left_out[name] = "it is no descriptor matrix for this A"

    def _take_stiffness(self) -> None:
        if not self._take("stiffness", self._candidates("stiffness", letter="K")):
            self._refuse_non_matrices("stiffness", letters="K")
            cause = "There is a mass matrix M, but no stiffness K and no state matrix A"
            raise self.contents.ask_for_names(cause, "stiffness=…")

    def _take_damping(self) -> None:
        """Look for the damping matrix, which files call D, E or C."""
        if "damping" in self.roles.given:
            self._take("damping", self.roles.named_by_user("damping"))
            return
        self._refuse_non_matrices("damping", letters=("D", "E", "damping"))
        mass_shape = self.contents.shape(self.roles.taken["mass"])
        square_D, square_E, square_C, square_B = (self._siblings_of_shape(letter, mass_shape) for letter in "DECB")
        candidates = square_D + square_E + self._siblings_of_shape("damping", mass_shape)

        # M, C, K is as common a spelling as M, D, K, so a square C may be the damping. It may be so even beside a
        # square D if B is square too, for then D has the shape of a feedthrough.
        may_be_feedthrough = bool(square_B) and self.contents.shapes_known
        C_may_be_damping = bool(square_C) and "C" not in self.roles.given and (not candidates or may_be_feedthrough)
        if C_may_be_damping:
            candidates += square_C
        if C_may_be_damping or len(candidates) > 1:
            cause = f"It is unclear whether the damping matrix is {' or '.join(candidates)}"
            raise self.contents.ask_for_names(cause, f"damping={candidates[0]}", "damping=None")

        if not candidates:
            for name in self._siblings("D") + self._siblings("E") + self._siblings("damping"):
                shape = self.contents.shape(name)
                if 0 not in shape and (self._must_fit(name) or _is_square_and_no_scalar(shape)):
                    cause = f"{self.contents.describe(name)} does not fit the mass matrix"
                    raise self.contents.ask_for_names(cause, "damping=…", "damping=None")
        if not self._take("damping", candidates):
            self.roles.remarks.append("No damping matrix was found, so the damping is zero.")

    def _take_input_matrix(self) -> None:
        candidates = self._candidates("B", letter="B")
        if len(candidates) > 1 and self.contents.shapes_known:  # Such as the b of a filter beside B.
            n = self.contents.shape(self.roles.leading_name)[0]
            candidates = [name for name in candidates if self._may_be_input_matrix(name, n)] or candidates
        found = self._take("B", candidates)
        if not found and "B" not in self.roles.given:
            self._refuse_non_matrices("B", letters="B")
            raise self.contents.ask_for_names("No input matrix B was found", "B=…", "B=None for a model without inputs")

    def _may_be_input_matrix(self, name: str, n: int) -> bool:
        nrows, ncols = self.contents.shape(name)
        return nrows == n or self._is_spelt_alike(name) or (nrows, ncols) == (1, n)

    def _take_output_matrix(self) -> None:
        candidates = self._candidates("C", letter="C")
        if "C" not in self.roles.given:
            self._refuse_non_matrices("C", letters="C")
            n = self.contents.shape(self.roles.leading_name)[0]
            has_vector = any(map(self.contents.is_vector, candidates))
            widths = (n,) if "A" in self.roles.taken else (n, 2 * n)  # The velocities may be measured too.

            def fits(shape: tuple[int, int]) -> bool:
                return shape[1] in widths or (has_vector and shape[0] in widths and shape[1] == 1)  # One output.

            # A misfit that had to fit is kept, so that building the system refuses it.
            candidates = [name for name in candidates if self._must_fit(name) or fits(self.contents.shape(name))]
        self._take("C", candidates)

    def _take_feedthrough(self) -> None:
        taken = self.roles.taken
        if not {"A", "B", "C"} <= taken.keys():
            return
        if "D" in self.roles.given:
            self._take("D", self.roles.named_by_user("D"))
            return
        self._refuse_non_matrices("D", letters="D")
        noutputs = number_of_outputs(self.contents, taken["C"])
        ninputs = number_of_inputs(self.contents, self.roles)
        candidates = self._siblings_of_shape("D", (noutputs, ninputs))
        if not candidates and 1 in (noutputs, ninputs):  # A flat list does not say whether it is a row or a column.
            candidates = self._siblings_of_shape("D", (ninputs, noutputs))
        if not candidates:  # Building the system refuses a misfit.
            misfits = filter(self._must_fit, self._siblings("D"))
            candidates = [name for name in misfits if not self.contents.is_zero(name)]
        self._take("D", candidates)

    def _note_what_remains(self) -> None:
        """Name each matrix that bears a model's letter but got no role, unless the user chose for that role."""
        is_first_order = "A" in self.roles.taken
        roles_by_letter = {"E": "K", "K": "K", "D": "D"} if is_first_order else {"E": "damping", "D": "damping"}
        structs = self.roles.structs(self.contents)
        for letter, role in {**roles_by_letter, "C": "C"}.items():
            if role in self.roles.given:
                continue
            for name in self._siblings(letter):
                if not self.contents.is_zero(name):
                    self.roles.left_out.setdefault(name, self._why_it_got_no(role))
            if role not in self.roles.taken:
                for struct in structs.called(self._fields(letter)):
                    # JSON lists such a table as a variable, which has been dealt with.
                    if self._is_spelt_alike(struct) and struct not in self.contents.variables:
                        self.roles.remarks.append(f"The struct {printable(struct)} was left out: it is no matrix.")
                for name in filter(self.contents.is_matrix, structs.elsewhere(self._fields(letter))):
                    self.roles.left_out[name] = "it lies in another struct"

    def _why_it_got_no(self, role: str) -> str:
        if role == "damping":
            return "it is no damping matrix for this mass matrix"
        return "there is no C" if role == "D" and "C" not in self.roles.taken else "its shape does not fit"

    def _no_model_error(self) -> ModelError:
        for name in self.contents.named({"a"}):
            if field_name(name) == "A" and "A" not in self.roles.given:
                return self.contents.no_matrix(name, "A=…,B=…")
        return self.contents.ask_for_names("No state matrix A was found, nor a mass matrix M", "A=…,B=…")

    # What the roles share.

    def _candidates(self, role: str, letter: str) -> list[str]:
        return self.roles.named_by_user(role) if role in self.roles.given else self._siblings(letter)

    def _fields(self, letter: str) -> set[str]:
        """What a variable for this letter may be called, in lower case."""
        leading_letter = "a" if self.roles.leading_role == "A" else "m"
        leading_field = field_name(self.roles.leading_name).lower()
        letter = letter.lower()
        fields = {letter}
        if leading_field.startswith(leading_letter):
            fields.add(letter + leading_field[1:])  # Bf beside Af.
        if leading_field.endswith(leading_letter):
            fields.add(leading_field[:-1] + letter)  # sysB beside sysA.
        return fields

    def _unused(self, letter: str) -> list[str]:
        """The model's variables that bear this letter and have no role yet."""
        in_use = {*self.roles.taken.values(), *self.roles.given.values()}
        # B and E mean nothing else inside a model's struct, whereas a K or a C there may be a controller's.
        named = self.roles.structs(self.contents).find(self._fields(letter), also_below=letter in ("B", "E"))
        return [name for name in named if name not in in_use]

    def _siblings(self, letter: str) -> list[str]:
        named = self._unused(letter)
        matrices = [name for name in named if self.contents.is_matrix(name)]
        # Beside a matrix K, even one that could not be read, a scalar k is only a parameter.
        larger = [name for name in matrices if self.contents.shape(name) != (1, 1)]
        has_unreadable = any(self.contents.is_unreadable(name) and self._is_spelt_alike(name) for name in named)
        return larger if larger or has_unreadable else matrices

    def _siblings_of_shape(self, letter: str, shape: tuple[int, int]) -> list[str]:
        return [name for name in self._siblings(letter) if self.contents.shape(name) == shape]

    def _is_spelt_alike(self, name: str) -> bool:
        """Beside a capital A, a small c is more likely something else, such as a colour or a damper's constant."""
        return field_name(name).islower() == field_name(self.roles.leading_name).islower()

    def _must_fit(self, name: str) -> bool:
        """Whether a variable was surely put there for the model. Even a strict source may list its parameters."""
        contents = self.contents
        is_scalar = contents.shapes_known and contents.is_matrix(name) and contents.shape(name) == (1, 1)
        is_parameter = is_scalar and len(field_name(name)) == 1 and not self._is_spelt_alike(name)
        return self.strict and not is_parameter

    def _refuse_non_matrices(self, role: str, letters: Iterable[str]) -> None:
        """To pass over an E or a C that cannot be read would silently give another model."""
        contents = self.contents
        for letter in letters:
            for name in self._unused(letter):
                if contents.is_matrix(name) or contents.is_empty(name):
                    continue
                if self._is_spelt_alike(name) or (self.strict and not contents.is_text(name)):
                    raise contents.no_matrix(name, f"{role}=…", f"{role}=None to go without it")
                self.roles.left_out[name] = "it was not read" if contents.is_unreadable(name) else "it is no matrix"

    def _take(self, role: str, candidates: list[str], called: str | None = None) -> bool:
        """Give the role to the only candidate. Return whether there is one."""
        if not candidates:
            return False
        name = candidates[0]
        if len(candidates) > 1:
            cause = f"Each of {listing(candidates)} may be {called or role}"
            raise self.contents.ask_for_names(cause, f"{role}={name}")
        if not self.contents.is_matrix(name):
            raise self.contents.no_matrix(name, f"{role}=…")
        self.roles.taken[role] = name
        return True


def _is_square_and_no_scalar(shape: tuple[int, int]) -> bool:
    return shape[0] == shape[1] > 1
