"""structctrl beside CasADi, Pyomo, python-control and SLICOT."""

import multiprocessing
import statistics
import warnings
from functools import partial

import numpy as np
from measure import floor, models, peer, table, timed
from patterns import PATTERNS, pattern

import structctrl as sc

PATIENCE = 20  # Seconds. A peer that is stopped then counts as taking just that long.


def _casadi(A):
    columns = A.tocsc()
    return peer("casadi").Sparsity(*A.shape, columns.indptr.tolist(), columns.indices.tolist()).btf


def _pyomo(A):
    return partial(peer("pyomo.contrib.incidence_analysis.dulmage_mendelsohn").dulmage_mendelsohn, A.tocoo())


def _time_peer(prepare, A, pipe):
    for _ in range(5):
        call = prepare(A)  # Anew each time, since CasADi remembers the answer.
        pipe.send(None)
        seconds, _ = timed(call)
        pipe.send(seconds)
        del call


def _peer_seconds(prepare, A):
    """The best of up to five runs, in a process that can be stopped."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=_time_peer, args=(prepare, A, theirs))
    process.start()
    theirs.close()
    times = []
    while len(times) < 5 and sum(times) < 3:
        ours.recv()
        times.append(ours.recv() if ours.poll(PATIENCE) else PATIENCE)
    process.kill()
    process.join()
    return min(times)


def decomposition():
    def ours(A):
        parts = sc.dmi.decompose(A)
        return parts.row_order, parts.column_order

    def ratio(theirs, mine):
        return f"{'> ' * (theirs == PATIENCE)}{theirs / mine:,.{int(theirs < 100 * mine)}f}"

    def rows():
        ratios = []
        for name in PATTERNS:
            A = pattern(name, 100_000)
            mine, theirs = timed(partial(ours, A), 7)[0], _peer_seconds(_casadi, A)
            pyomo = ratio(_peer_seconds(_pyomo, A), mine) if name in ("random 3", "random 5") else ""
            ratios.append(theirs / mine)
            yield name, 1000 * mine, mine / floor(A), ratio(theirs, mine), pyomo
        yield "geometric mean", "", "", statistics.geometric_mean(ratios), ""

    header = ["pattern", "ms", "floor passes", "× CasADi's speed", "× Pyomo's speed"]
    table("dmi.decompose at 100,000 rows", header, rows())


def verdicts():
    control, ctrlsys = peer("control"), peer("ctrlsys")
    folder, expected = models()

    def kalman(K, A, B, C):
        return len(A) - np.linalg.matrix_rank(control.ctrb(np.linalg.solve(K, A), np.linalg.solve(K, B)))

    def staircase(K, A, B, C):
        result = ctrlsys.tg01hd(
            "F", "N", "N", *B.shape, len(C), *(np.array(matrix, order="F") for matrix in (A, K, B, C)), 0.0
        )
        return len(A) - result[6]

    def judged(method, truth, *arguments):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                lost = method(*arguments)
        except (ValueError, np.linalg.LinAlgError):
            return "fails"
        return f"{'right' if bool(lost) == bool(truth) else 'wrong'} ({lost})"

    def rows():
        for name, facts in expected.items():
            truth = facts.get("uncontrollable_modes_with_stored_values")
            if truth is not None:
                system = sc.load(folder / name)
                K, A, B = (
                    matrix.toarray() if hasattr(matrix, "toarray") else matrix
                    for matrix in (system.K, system.A, system.B)
                )
                peers = [judged(method, truth, K, A, B, np.zeros((1, len(A)))) for method in (kalman, staircase)]
                mine = [
                    judged(lambda s, ask=ask: ask(s).uncontrollable_modes, truth, system)
                    for ask in (sc.check_controllability, sc.check_values)
                ]
                yield name, len(A), truth, *peers, *mine

    header = ["model", "n", "lost modes", "`rank(ctrb)`", "TG01HD", "`check_controllability`", "`check_values`"]
    table("Verdicts on published models", header, rows())
