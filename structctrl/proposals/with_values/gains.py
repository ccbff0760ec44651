"""Gains of a size that suits the equation: a new term is about as large as the terms that it joins."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...graph.csr import Floats, Ints
from .balanced_model import BalancedModel, largest


def varied_factors(size: int, attempt: int) -> Floats:
    """Unequal factors, since equal gains can tie two modes. Later attempts vary more in size, and in sign."""
    rng = np.random.default_rng(attempt)
    if not attempt:
        return rng.uniform(0.5, 1, size)
    signs = rng.choice([-1, 1], size) if attempt > 2 else (-1) ** attempt
    return np.asarray(signs * rng.uniform(1, 2, size) * 2.0 ** rng.uniform(-1, attempt / 3, size))


def rounded(gains: Floats) -> Floats:
    """Two digits are as many as a design needs."""
    return np.array([float(f"{gain:.1e}") for gain in gains])


class GainSizes:
    """The natural size of an entry at each position, in the user's units."""

    def __init__(self, model: BalancedModel, dt: float | None) -> None:
        self._model = model
        self._dt = dt

    def at(self, rows: Ints, columns: Ints) -> Floats:
        """The sizes, with the sign that damps where a position has an entry of K."""
        model = self._model
        column_sizes = np.empty(len(rows))
        for column in np.unique(columns).tolist():
            here = columns == column
            column_sizes[here] = self._column_size(column, first_row=int(rows[here][0]))
        in_K = np.where(columns < model.n, model.K[rows, np.minimum(columns, model.n - 1)].real, 0)
        signs = np.where(in_K > 0, -1, 1)
        sizes = self._row_sizes[rows] / model.row_units[rows] * column_sizes

        # A new input enters an equation that has inputs already as strongly as those do.
        B = self._input_sizes / model.column_units[model.n :]
        beside_inputs = B.max(axis=1, initial=0)[rows] / model.row_units[rows]
        is_new_input = (columns >= model.n) & ~np.isin(columns - model.n, np.flatnonzero(B.any(axis=0)))
        return np.asarray(signs * np.where(is_new_input & (beside_inputs > 0), beside_inputs, sizes))

    def of_sensors(self, rows: Ints) -> Floats:
        """The weights with which variables add up to one measurement. The first is 1."""
        units = self._model.row_units[rows]
        return np.asarray(units[0] / units)

    def _column_size(self, column: int, first_row: int) -> float:
        model = self._model
        if column < model.n:
            return float(1 / model.column_units[column])
        if column < model.AB.shape[1] and (entries := self._input_sizes[:, column - model.n]).any():
            # An input weighs as much in the new equation as in the one where it weighs most.
            return float((entries / self._row_sizes).max() / model.column_units[column])
        # A new input is measured in the unit of its equation's main variable.
        return float(1 / model.column_units[self._main_variables[first_row]])

    @cached_property
    def _input_sizes(self) -> Floats:
        return np.asarray(np.abs(self._model.AB[:, self._model.n :].toarray()))

    @cached_property
    def _main_variables(self) -> Ints:
        K, A = abs(self._model.K), abs(self._model.AB[:, : self._model.n])
        return np.asarray(np.where(np.diff(K.indptr), np.ravel(K.argmax(axis=1)), np.ravel(A.argmax(axis=1))))

    @cached_property
    def _row_sizes(self) -> Floats:
        """The largest term of each balanced equation. An empty one takes the median of the others."""
        model = self._model
        terms = model.AB[:, : model.n]
        if self._dt:  # What counts is the change in one step.
            terms = terms - model.K / model.rate
        sizes = largest(terms, axis=1)
        has_terms = sizes > 1e-12
        if has_terms.any():
            return np.asarray(np.where(has_terms, sizes, np.median(sizes[has_terms])))
        return np.full(model.n, min(self._dt or 1.0, 1.0) / model.rate)
