"""Measure structctrl and its peers in one run, and print the figures of docs/performance.md and more.

python tests/benchmarks/run.py [section ...]
"""

import argparse
import os
import platform
from importlib.metadata import version

import first_run
import mending
import parts
import peers
import readers
import rounding
import scale
import tasks

SECTIONS = {
    function.__name__: function
    for function in (
        parts.parts,  # First, since a new process starts from the peak memory of this one.
        *(peers.verdicts, peers.decomposition, scale.million, scale.explaining, scale.ten_million, scale.startup),
        *(rounding.rounded_verdicts, rounding.robots, rounding.clear_yes, rounding.floating_point),
        *(tasks.core, tasks.proposals, tasks.importers, tasks.review),
        first_run.first_run,
        mending.mending,
        readers.readers,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all but ten_million)")
    chosen = parser.parse_args().sections or [name for name in SECTIONS if name != "ten_million"]
    if set(chosen) - set(SECTIONS):
        parser.error(f"choose from {', '.join(SECTIONS)}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "sympy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}")
    for name in chosen:
        SECTIONS[name]()
