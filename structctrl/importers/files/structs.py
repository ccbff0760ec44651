"""Decide which of a file's structs belong to the model, so that nothing is taken from a controller's or a log's."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from .contents import Contents, field_name, struct_prefix

_SUITESPARSE_EXTRAS = "aux."  # The SuiteSparse collection keeps all but A in a struct of this name.


@dataclass(frozen=True)
class ModelStructs:
    """Structs are given as prefixes: "plant.", or "" for the top level of the file."""

    contents: Contents
    home: str  # Where A is.
    annexes: frozenset[str]  # Where the model goes on.
    other_models: frozenset[str]  # Those with an A of their own.

    @classmethod
    def around(cls, contents: Contents, A_name: str, B_name: str | None) -> ModelStructs:
        home = struct_prefix(A_name)
        namesakes = contents.named({field_name(A_name).lower()})
        other_models = frozenset(map(struct_prefix, namesakes)) - {home}
        annexes = {home + _SUITESPARSE_EXTRAS, struct_prefix(B_name or A_name)}
        return cls(contents, home, frozenset(annexes) - other_models, other_models)

    def find(self, fields: Collection[str], *, also_below: bool = False) -> list[str]:
        """The model's variables with one of these lower-case field names, from the nearest struct that has any.

        `also_below` searches all structs inside the model's own. The top level of a file is no struct of the model.
        """
        named = self._outside_other_models(fields)
        at_home = [name for name in named if struct_prefix(name) == self.home]
        in_annexes = [name for name in named if struct_prefix(name) in self.annexes]
        below = [name for name in named if also_below and self.home and name.startswith(self.home)]
        return at_home or in_annexes or below

    def elsewhere(self, fields: Collection[str]) -> list[str]:
        """The variables with one of these field names that belong neither to this model nor to another."""
        own = {self.home, *self.annexes}
        return [name for name in self._outside_other_models(fields) if struct_prefix(name) not in own]

    def called(self, fields: Collection[str]) -> list[str]:
        """The structs beside A that bear one of these lower-case names themselves."""
        inside = (name.removeprefix(self.home) for name in self.contents.variables if name.startswith(self.home))
        structs = dict.fromkeys(name.partition(".")[0] for name in inside if "." in name)
        return [self.home + struct for struct in structs if struct.lower() in fields]

    def _outside_other_models(self, fields: Collection[str]) -> list[str]:
        return [name for name in self.contents.named(fields) if struct_prefix(name) not in self.other_models]
