"""Timing and printing."""

import importlib
import json
import os
import time
from pathlib import Path


def timed(function, repeats=1):
    """The least time of some runs, and the last result."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        best = min(best, time.perf_counter() - start)
    return best, result


def floor(A):
    """One pass of scipy's strong components."""
    from scipy.sparse.csgraph import connected_components

    return timed(lambda: connected_components(A, connection="strong"), 5)[0]


def table(title, header, rows):
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(f'{cell:.3g}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)


def peer(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise SystemExit(f'{name} is missing: pip install ".[benchmark]"') from None


def models():
    """The folder of published models and their expected answers, or None and nothing."""
    folder = Path(os.environ.get("STRUCTCTRL_MODELS") or Path(__file__).resolve().parents[3] / "shared" / "models")
    if not (folder / "expected.json").exists():
        print("\nThe published models are absent (set STRUCTCTRL_MODELS), so their rows are left out.")
        return None, {}
    return folder, json.loads((folder / "expected.json").read_text())
