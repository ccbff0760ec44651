"""The signs that an exporter's lists of dependencies are not the model's true pattern."""

from __future__ import annotations

from collections.abc import Iterator

from ...._text import listing
from ....model.data import Caution
from .dependencies import Columns
from .description import Description, Unknown

_NAMES_SHOWN = 3  # The names of Modelica's variables are long.
_LINEARIZE = "or linearize the model in its own tool and load the matrices."
_STATE_THEM = f"Export the unit with its dependencies stated, {_LINEARIZE}"


def cautions(
    description: Description, outputs: list[Unknown], columns: Columns, idle_inputs: list[str]
) -> Iterator[Caution]:
    """`outputs` are those that the system has, and `idle_inputs` the labels of the empty columns of B."""
    yield from _unstated(description.derivatives, columns, "state derivatives", concerns="both")
    yield from _unstated(outputs, columns, "outputs", concerns="outputs")
    yield from _through_discrete(description.derivatives, concerns="both")
    yield from _through_discrete(outputs, concerns="outputs")

    if all(derivative.dependencies == () for derivative in description.derivatives):
        yield Caution(
            "The unit lists no dependency for any state derivative. Some exporters write empty lists whatever the "
            "model is, so the verdict may be wrong.",
            _STATE_THEM,
        )
    if idle_inputs:
        subject = "The input {} enters" if len(idle_inputs) == 1 else "The inputs {} enter"
        yield Caution(
            f"{subject.format(listing(idle_inputs, _NAMES_SHOWN))} no state derivative. The unit's lists leave out "
            "what acts through a sampled block, a delay or an event, so an input may move more than the verdict says.",
            "If there is such a path, export the continuous plant alone, with its inputs behind those blocks.",
            concerns="inputs",
        )
    # The standard has importers ignore the listed derivatives of such a unit, so exporters need not get them right.
    if description.co_simulation_only and not description.provides_directional_derivatives:
        yield Caution(
            "This co-simulation unit provides no directional derivatives, so its lists of states and dependencies "
            "need not be complete, and the verdict may be wrong.",
            "Export the unit for model exchange, or with directional derivatives.",
        )


def _through_discrete(unknowns: list[Unknown], concerns: str) -> Iterator[Caution]:
    links = [
        (other.name, unknown.variable.name)
        for unknown in unknowns
        for other in unknown.dependencies or ()
        if other.discrete
    ]
    if links:
        discrete, dependent = (listing(list(dict.fromkeys(names)), _NAMES_SHOWN) for names in zip(*links, strict=True))
        yield Caution(
            f"An input or a state may act on {dependent} through the clocked or discrete {discrete}. "
            "The pattern leaves such paths out, so a no may be wrong.",
            "Export the continuous plant alone, with its inputs behind the sampled blocks.",
            concerns,
        )


def _unstated(unknowns: list[Unknown], columns: Columns, called: str, concerns: str) -> Iterator[Caution]:
    names = [unknown.variable.name for unknown in unknowns if not columns.are_stated(unknown)]
    if not names:
        return
    if len(names) == len(unknowns):
        message = (
            f"The unit states no dependencies for its {called}, so each counts as depending on every state and "
            "input. A yes then means nothing."
        )
    else:
        message = (
            f"The unit states no dependencies for {listing(names, _NAMES_SHOWN)}, so every state and input counts "
            "as one. A yes may rest on that alone."
        )
    yield Caution(message, _STATE_THEM, concerns)
