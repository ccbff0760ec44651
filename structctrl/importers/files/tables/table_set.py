"""A model as tables: the sheets of a workbook, or a set of files."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from ....errors import ModelError
from ....model.system import DescriptorSystem
from ..assembly import assemble
from ..contents import Contents, names_option
from ..roles import Names, Roles, assign_roles
from .cells import NUMBER
from .decimal_commas import with_decimal_points
from .frames import layouts_of
from .readings import read_set
from .sheet import Sheet

ReadSheets = Callable[[list[str]], dict[str, Sheet]]  # Reads the tables with these titles, and no others.


def read_tables(
    titles: Collection[str],
    read: ReadSheets,
    names: Names | None,
    *,
    source: str,
    name: str,
    notes: list[str],
    tol: float,
) -> DescriptorSystem:
    """`read` may add to `notes`."""
    # How a table is read depends on its role, so roles go by name alone, with a 1×1 matrix in place of each table.
    placeholders = Contents(dict.fromkeys(titles, np.zeros((1, 1))), shapes_known=False)
    roles = assign_roles(placeholders, names, strict=True)
    time_steps = _time_step_titles(titles, roles)
    sheets = with_decimal_points(read([*roles.taken.values(), *time_steps]))

    in_order = {roles.leading_role: roles.leading_name, **roles.taken}
    try:
        matrices = read_set({role: layouts_of(sheets[title]) for role, title in in_order.items()})
    except ModelError as error:
        K = roles.taken.get("K", "")
        if K.upper() == "K" and "K" not in roles.given and sheets[K].name in str(error):
            raise ModelError(f"{error} If K is a gain, leave it out with {names_option('K=None')}.") from None
        raise
    variables: dict[str, Any] = dict.fromkeys(titles, "table")
    variables |= {roles.taken[role]: matrix for role, matrix in matrices.by_role.items()}
    variables |= {title: _only_number(sheets[title]) for title in time_steps}
    labels: dict[str, Any] = {axis: list(side) or None for axis, side in matrices.labels.items()}
    contents = Contents(variables, shapes_known=False)
    return assemble(contents, roles, source, [*notes, *matrices.notes], tol, name=name, **labels)


def _time_step_titles(titles: Collection[str], roles: Roles) -> list[str]:
    if "dt" in roles.given:
        return roles.named_by_user("dt")
    return [title for title in titles if title.lower() == "ts"]


def _only_number(sheet: Sheet) -> Any:
    """The number on a sheet that has just one, with or without a label."""
    numbers = [cell for row in sheet.rows.values() for cell in row if NUMBER.fullmatch(cell)]
    return np.array([[float(numbers[0])]]) if len(numbers) == 1 else "table"
