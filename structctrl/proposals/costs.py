"""What may be built and what it costs: the user's options, turned into arrays for the solvers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._text import printable
from ..errors import ModelError
from ..graph.csr import NO_INTS, Bools, Floats, Graph, Ints, lookup
from ..model.data import Data
from ..model.design_options import read_into, read_pair, read_price
from ..model.entries import Entries
from ..model.labels import as_list

_PairPrices = dict[tuple[int, int], float]


@dataclass(frozen=True, eq=False)
class Prices:
    """The price of a coupling at each position of [A | B]. Infinity forbids.

    There are n² positions, so only the exceptions are listed, and all others cost the price of their row.
    """

    row_price: Floats
    open_columns: Bools  # Marks the columns that may be used at all.
    listed: Graph  # The positions with a price of their own. None of them holds an entry of [A | B].
    listed_price: Floats  # Parallel to `listed.indices`.

    @classmethod
    def by_row(cls, row_price: Floats, open_columns: Bools) -> Prices:
        """Prices without exceptions."""
        nothing = Graph.from_edges(NO_INTS, NO_INTS, (len(row_price), len(open_columns)))
        return cls(row_price, open_columns, nothing, np.empty(0))

    def at(self, rows: Ints, columns: Ints) -> Floats:
        """The price of a coupling at each of these positions."""
        place = self.listed.find(rows, columns)
        price = np.where(place >= 0, lookup(self.listed_price, place, np.nan), self.row_price[rows])
        return np.where(self.open_columns[columns], price, np.inf)

    def in_row(self, row: int, AB: Graph) -> Floats:
        """The price of every position in one row. Entries that exist are forbidden."""
        prices = np.where(self.open_columns, self.row_price[row], np.inf)
        prices[self.listed.row(row)] = self.listed_price[self.listed.indptr[row] : self.listed.indptr[row + 1]]
        prices[AB.row(row)] = np.inf
        return prices

    @property
    def has_pairs(self) -> bool:
        """Whether any position has a price of its own."""
        return len(self.listed_price) > 0

    @cached_property
    def least_by_row(self) -> Floats:
        """The least that a coupling into each row can cost."""
        least = self.row_price.copy()
        np.minimum.at(least, self.listed.edge_rows, self.listed_price)
        return least

    @cached_property
    def all_one(self) -> bool:
        """Whether all that is permitted costs 1, so that the cheapest is the fewest."""
        return all(((price == 1) | (price == np.inf)).all() for price in (self.row_price, self.listed_price))

    @cached_property
    def candidates(self) -> Graph:
        """The listed positions that are not forbidden."""
        return self.listed.keep(self.listed_price < np.inf)

    def with_rows_listed(self, AB: Graph, rows: Ints) -> Prices:
        """The same prices, with every open position of these rows listed and no row price left there."""
        open_columns = np.flatnonzero(self.open_columns)
        each_row = np.repeat(rows, len(open_columns))
        each_column = np.tile(open_columns, len(rows))
        vacant = ~AB.has(each_row, each_column)
        listed = self.listed.with_edges(each_row[vacant], each_column[vacant])
        row_price = self.row_price.copy()
        row_price[rows] = np.inf
        return Prices(row_price, self.open_columns, listed, self.at(listed.edge_rows, listed.indices))

    def without_inputs(self) -> Prices:
        """The prices of the positions in A."""
        n = len(self.row_price)
        in_A = self.listed.indices < n
        return Prices(self.row_price, self.open_columns[:n], self.listed.keep(in_A).widened(n), self.listed_price[in_A])


def read_prices(data: Data, AB: Graph, into: Any, cost: Any, allowed: Any, fixed: Any) -> Prices:
    """Validate the options of `propose_couplings`, and merge them."""
    into = read_into(into)
    open_columns = np.repeat(["A" in into, "B" in into], [data.states.size, data.inputs.size])
    row_price, pair_price = _read_cost(data, cost, accept_pairs=True)

    # `allowed` lists its pairs at the price that they would have had, and forbids all others.
    if allowed is not None:
        pairs = [read_pair(data, pair, "allowed") for pair in as_list(allowed)]
        pair_price = {(row, column): pair_price.get((row, column), row_price[row]) for row, column in pairs}
        row_price = np.full(len(row_price), np.inf)

    # List only the pairs that make a difference, since without any a faster method applies.
    fixed_rows = read_fixed(data, fixed)
    rows, columns = np.array(list(pair_price), np.int32).reshape(-1, 2).T
    price = np.fromiter(pair_price.values(), float, len(pair_price))
    matters = open_columns[columns] & ~np.isin(rows, fixed_rows) & (price != row_price[rows])
    if matters.any():  # The first look-up builds an index of all of [A | B].
        matters &= ~AB.has(rows, columns)
    listed = Entries.from_triples(rows[matters], columns[matters], price[matters], AB.shape)

    row_price[fixed_rows] = np.inf
    return Prices(row_price, open_columns, listed.graph, listed.values)


def read_row_prices(data: Data, cost: Any, fixed: Any) -> Floats:
    """Validate the options of `place_actuators` and `place_sensors`, and return the price of each row."""
    row_price, _ = _read_cost(data, cost, accept_pairs=False)
    row_price[read_fixed(data, fixed)] = np.inf
    return row_price


def read_fixed(data: Data, fixed: Any) -> Ints:
    return data.fixed if fixed is None else data.equations.indices(fixed, "fixed")


def _read_cost(data: Data, cost: Any, *, accept_pairs: bool) -> tuple[Floats, _PairPrices]:
    """Split the mapping into a price for each row, 1 by default, and the prices of single positions."""
    equations = data.equations
    if not isinstance(cost, Mapping | None):
        raise ModelError(f'cost must map labels to numbers, as in {{"{printable(equations.label(0))}": 2.5}}.')
    row_price = np.ones(equations.size)
    pair_price: _PairPrices = {}
    for key, price in (cost or {}).items():
        if not isinstance(key, tuple):
            row_price[equations.index(key, "cost")] = read_price(key, price)
        elif accept_pairs:
            pair_price[read_pair(data, key, "cost")] = read_price(key, price)
        else:
            raise ModelError(f"cost: here each key is one {equations.noun}, not a pair such as {key!r}.")
    return row_price, pair_price
