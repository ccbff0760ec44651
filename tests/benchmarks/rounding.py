"""Lost modes after rounding, beside SLICOT's TG01HD, and the time that the floating-point test takes."""

import json

import numpy as np
from measure import models, peer, table, timed
from scipy.linalg import eig, expm

import structctrl as sc

NAMED = ("AC10", "AC13", "REA3")
LARGE = ("slicot_mna_1", "stykel_msd_index3_g600", "bips98_606", "slicot_mna_5", "inlet_struct", "rail_20209_mtx")


def _rotated(A, B):
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=A.shape))[0]
    return Q @ A @ Q.T, Q @ B, 0


def _sampled(A, B):
    """With a zero-order hold, at the fastest time constant."""
    n, m = B.shape
    dt = 1 / max(np.abs(np.linalg.eigvals(A)).max(), 1e-3)
    held = expm(dt * np.block([[A, B], [np.zeros((m, n + m))]]))
    return held[:n, :n], held[:n, n:], dt


CHANGES = {"as stored": lambda A, B: (A, B, 0), "rotated": _rotated, "sampled": _sampled}


def _lost_by_tg01hd(A, B, tolerance=0.0):
    n = len(A)
    matrices = (np.array(matrix, order="F") for matrix in (A, np.eye(n), B, np.zeros((1, n))))
    return n - peer("ctrlsys").tg01hd("F", "N", "N", *B.shape, 1, *matrices, tolerance)[6]


def _counts(A, B, dt):
    """The lost modes by TG01HD at its default tolerance, by exact arithmetic, and within the accuracy."""
    check = sc.check_values(sc.DescriptorSystem(None, A, B, dt=dt))
    return _lost_by_tg01hd(A, B), check.uncontrollable_modes, sum(mode.count for mode in check.lost)


def rounded_verdicts():
    folder, _ = models()
    if folder is None:
        return
    expected = json.loads((folder / "compleib" / "expected.json").read_text())
    truths = {name: facts["uncontrollable_modes"] for name, facts in expected.items()}
    systems = {name: sc.load(folder / "compleib" / f"{name}.mat") for name in truths}

    def rows():
        for label, change in CHANGES.items():
            counts = {}
            for name, system in systems.items():
                A, B = (matrix.toarray() if hasattr(matrix, "toarray") else matrix for matrix in (system.A, system.B))
                counts[name] = _counts(*change(A, B))
            for name in NAMED:
                yield f"{name}, {label}", truths[name], *counts[name]
            right = [sum(counts[name][method] == truths[name] for name in truths) for method in range(3)]
            yield f"all {len(truths)} plants, {label}", "", *(f"{count} right" for count in right)

    header = ["COMPleib plant", "lost modes", "TG01HD", "`uncontrollable_modes`", "`lost`"]
    table("Lost modes after a change of coordinates, and after sampling", header, rows())


def robots():
    folder, _ = models()

    def rows():
        for path in sorted(folder.glob("simulators/h*.npz")) if folder else ():
            stored, plant = np.load(path), sc.load(path)
            unstated = sc.check_values(plant)
            counts = (sum(record.count for record in records) for records in (unstated.lost, unstated.doubts))
            by_peer = [_lost_by_tg01hd(stored["A"], stored["B"], tolerance) for tolerance in (0.0, 1e-7)]
            stated = sc.check_values(plant, atol=1e-6).uncontrollable_modes
            yield path.stem, 6 if "hopper" in path.stem else 12, *by_peer, " + ".join(map(str, counts)), stated

    header = ["robot", "lost modes", "TG01HD", "TG01HD at 1e-7", "`lost` + `doubts`", "`atol=1e-6`"]
    table("Floating robots, linearized by differences", header, rows())


def clear_yes():
    def rows():
        for n in (200, 500, 1000):
            rng = np.random.default_rng(0)
            A, B = rng.normal(size=(n, n)), rng.normal(size=(n, 2))
            yardstick, _ = timed(lambda A=A: np.linalg.eig(A), 3)
            ours, verdict = timed(lambda A=A, B=B: sc.check_values((A, B)).numerically_controllable, 3)
            theirs, lost = timed(lambda A=A, B=B: _lost_by_tg01hd(A, B), 3)
            assert (verdict, lost) == (True, 0)
            yield f"{n:,}", ours / yardstick, theirs / yardstick

    table("A dense random model, in units of numpy's `eig`", ["states", "`numerically_controllable`", "TG01HD"], rows())


def floating_point():
    folder, expected = models()

    def everything(system):
        check = sc.check_values(system)
        sides = [check, check.observability] if system.noutputs else [check]
        return check.modes, [(sum(mode.count for mode in side.lost), side.margin) for side in sides]

    matrix = np.random.default_rng(0).normal(size=(500, 500))
    yardstick, _ = timed(lambda: eig(matrix), 3)

    def rows():
        for name in LARGE if expected else ():
            system = sc.load(folder / name)
            seconds, (modes, sides) = timed(lambda system=system: everything(system))
            lost = ", ".join(str(count) for count, _ in sides)
            yield name, f"{system.nstates:,}", f"{len(modes):,}", lost, seconds, seconds / yardstick

    header = ["model", "variables", "modes computed", "lost to inputs, outputs", "seconds", "× `eig` of 500 × 500"]
    table("The value check of both sides, with margins and the table of modes", header, rows())
