"""Plants on which the value check cannot give a plain answer."""

import functools

import numpy as np

import structctrl as sc


def nearly_cut_off(rates=(-1, -3)):
    """Two lags, and a growing mode that the input and the output reach only through 5e-14."""
    ports = [1, 0.7, 5e-14]
    return sc.DescriptorSystem(None, np.diag([*rates, 2.0]), ports, ports)


@functools.cache
def undecided():
    """A plant and an `atol` at which a mode that may not decay is neither lost nor clear."""
    rng, atol = np.random.default_rng(0), 0.1
    for _ in range(1000):
        plant = sc.DescriptorSystem(None, rng.normal(size=(3, 3)), rng.normal(size=3))
        check = sc.check_values(plant, atol=atol)
        if check.numerically_controllable is None and check.stabilizable is None:
            return plant, atol
    raise AssertionError("Every plant was decided.")
