"""choose_parts: time and memory of a proof, growth with the list, and authority beside the usual heuristics."""

import json
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measure import models, table, timed
from scipy import linalg

import structctrl as sc

SPEEDS = sc.Requirements(estimate="omega *", damping=0.1)


def bus_question(folder):
    """A unit measures its bus, and the difference along each of its lines."""
    lines = json.loads((folder / "simulators" / "bus_networks.json").read_text())["case118"]["lines"]
    unit, rows, groups = np.eye(118), [], {}
    for bus in range(1, 119):
        others = sorted({sum(line) - bus for line in lines if bus in line})
        groups[f"unit {bus}"] = [f"y[{len(rows) + number}]" for number in range(1 + len(others))]
        rows += [unit[bus - 1], *(unit[bus - 1] - unit[other - 1] for other in others)]
    return (sc.DescriptorSystem(None, 0 * unit, None, np.array(rows)), sc.Requirements(spare=1), groups), {}


def grid_question(folder):
    return (sc.load(folder / "simulators" / "grid_npcc.mat"), SPEEDS), {"budget": 10}


def in_a_new_process(question, folder):
    """So that the peak memory is this question's alone. The time includes the imports that the call makes."""
    arguments, options = question(folder)
    seconds, choice = timed(lambda: sc.choose_parts(*arguments, **options))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return choice.cost, "yes" if choice.optimal else "no", seconds, megabytes


def proof_rows(folder):
    for name, question in (("118 buses, one spare", bus_question), ("NPCC grid, budget of 10", grid_question)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield name, *pool.submit(in_a_new_process, question, folder).result()


def beam(modes, places):
    """Return the plant, and each mode's shape at each place."""
    k, zeros = np.arange(1, modes + 1), np.zeros((modes, modes))
    A = np.block([[zeros, np.eye(modes)], [-np.diag(k**4.0), -np.diag(0.02 * k**2)]])
    shapes = np.sin(np.pi * np.outer(k, np.arange(1, places) / places))
    return sc.DescriptorSystem(None, A, None, np.hstack([shapes.T, 0 * shapes.T])), shapes


def growth_rows():
    for name, needs, budget in (("cheapest, one spare", sc.Requirements(spare=1), None), ("budget of 4", None, 4)):
        runs = [
            timed(lambda p=p, n=needs, b=budget: sc.choose_parts(beam(6, p)[0], n, budget=b)) for p in (20, 20, 200)
        ]
        (_, _), (small, _), (large, choice) = runs  # The first run pays for the imports.
        yield name, small, large, large / small, "yes" if choice.optimal else "no"


def authority(shapes, chosen):
    squares = np.abs(shapes) ** 2
    return float(np.sqrt(squares[:, chosen].sum(axis=1) / squares.sum(axis=1)).min())


def greedy(shapes, number):
    chosen = []
    for _ in range(number):
        others = [place for place in range(shapes.shape[1]) if place not in chosen]
        chosen.append(max(others, key=lambda place: round(authority(shapes, [*chosen, place]), 12)))
    return chosen


def pivoted_qr(shapes, number):
    """The default method of PySensors, on modes of unit length."""
    return linalg.qr(shapes / np.linalg.norm(shapes, axis=1, keepdims=True), mode="r", pivoting=True)[1][:number]


def grid_shapes(plant):
    """What the outputs see of each swing that is damped by less than 10 %."""
    K, A, C = (matrix.toarray() if hasattr(matrix, "toarray") else matrix for matrix in (plant.K, plant.A, plant.C))
    states, others = K.any(axis=0), ~K.any(axis=0)
    rates, constraints = K.any(axis=1), ~K.any(axis=1)
    all_variables = np.eye(len(A))[:, states]
    all_variables[others] = -np.linalg.solve(A[constraints][:, others], A[constraints][:, states])
    values, vectors = linalg.eig(A[rates] @ all_variables, K[rates][:, states])
    matters = (-values.real < 0.1 * np.abs(values)) & (values.imag >= 0) & (np.abs(values) > 1e-6)
    return (C @ all_variables @ vectors[:, matters]).T


def authority_rows(folder):
    cases = [("beam, 19 places", *beam(6, 20), None, (2, 4))]
    if folder:
        grid = sc.load(folder / "simulators" / "grid_npcc.mat")
        cases.append(("NPCC grid, 48 speeds", grid, grid_shapes(grid), SPEEDS, (5, 10)))
    for name, plant, shapes, needs, numbers in cases:
        for number in numbers:
            ours = [plant.output_labels.index(part) for part in sc.choose_parts(plant, needs, budget=number).parts]
            sets = (ours, greedy(shapes, number), pivoted_qr(shapes, number))
            yield name, number, *(authority(shapes, chosen) for chosen in sets)


def parts():
    folder, _ = models()
    if folder:
        table("Proving a choice of parts", ["Question", "Cost", "Proved", "Seconds", "Peak MB"], proof_rows(folder))
    table(
        "Ten times the parts, on a beam", ["Question", "19 parts, s", "199 parts, s", "Ratio", "Proved"], growth_rows()
    )
    table("Authority", ["Plant", "Sensors", "choose_parts", "Greedy", "Pivoted QR"], authority_rows(folder))
