"""What may be fitted to a plant, at what prices, and what it must then do."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._text import printable
from ...errors import ModelError
from ...graph.csr import Bools, Floats
from ...model.design_options import read_price
from ...model.labels import Labels, label_of
from ...requirements.names import find_names, positions
from ...requirements.needs import Requirements
from ...requirements.parts import Part, single_ports
from ...requirements.plants import Plants


@dataclass(frozen=True, eq=False)
class Catalogue:
    plants: Plants
    needs: Requirements
    parts: list[Part]
    prices: Floats

    @property
    def is_link(self) -> Bools:
        return np.array([part.is_link for part in self.parts], bool)

    @property
    def labels(self) -> Labels:
        return Labels.of("part", [part.name for part in self.parts])

    def names(self, chosen: Bools) -> tuple[str, ...]:
        return self.labels.pick(np.flatnonzero(chosen))

    def fitted(self, chosen: Bools) -> dict[bool, Bools]:
        """Mark the inputs, at False, and the outputs that the plant has with these parts."""
        fitted = self.plants.all_ports
        for part in np.flatnonzero(~chosen):
            for dual, marks in fitted.items():
                marks[self.parts[part].ports(dual)] = False
        return fitted


def read_catalogue(plants: Plants, needs: Requirements, cost: Any) -> Catalogue:
    """Without a list of parts, each port is one. A side of which nothing is asked then stays as it is."""
    parts = plants.parts
    if parts is None:
        asked = find_names(needs, plants.first)
        is_asked = {False: len(asked.steer) + len(asked.hold), True: len(asked.estimate)}
        parts = [part for part in single_ports(plants.first, []) if is_asked[bool(len(part.outputs))]]
        inputs = {part.name for part in parts if len(part.inputs)}
        parts = [
            part._replace(name=f"output {part.name}") if len(part.outputs) and part.name in inputs else part
            for part in parts
        ]
    catalogue = Catalogue(replace(plants, parts=parts), needs, parts, np.ones(len(parts)))
    if not isinstance(cost, Mapping | None):
        raise ModelError(
            f'cost is {printable(repr(cost))[:60]}: map parts to prices, as in {{"IMU": 30}}. Others cost 1.'
        )
    # A name that is spelt out wins over a pattern.
    for name, price in sorted((cost or {}).items(), key=lambda item: label_of(item[0]) in catalogue.labels.all):
        catalogue.prices[positions("cost", [label_of(name)], catalogue.labels)] = read_price(name, price)
    return catalogue
