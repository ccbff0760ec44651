"""How long the commands take on a new installation, where numba has compiled nothing yet."""

import os
import subprocess
import sys
import tempfile

from measure import models, table, timed

FROM_COLLECTIONS = ["ss_object_vibration", "compleib/CM3.mat", "fmi/dymola_aircraft_ecs"]


def with_bytecode(scratch):
    """pip compiles Python's own bytecode on installing. Without it, imports would swamp the demo's time."""
    return {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": os.path.join(scratch, "bytecode")}


def seconds(*arguments, scratch):
    """The wall time of one command in a new process, with an empty numba cache."""
    with tempfile.TemporaryDirectory(dir=scratch) as cache:
        command = [sys.executable, "-m", "structctrl", *map(str, arguments)]
        environment = {**with_bytecode(scratch), "NUMBA_CACHE_DIR": cache}
        elapsed, done = timed(lambda: subprocess.run(command, env=environment, capture_output=True, text=True))
    if done.returncode > 1 or "Traceback" in done.stderr:  # 1 is the answer no.
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return elapsed


def first_run():
    folder, expected = models()

    def rows(scratch):
        report = ("-o", os.path.join(scratch, "review.html"))
        warm_up = [sys.executable, "-c", "import flint, h5py, numba, scipy.io, scipy.optimize, scipy.sparse.linalg"]
        subprocess.run(warm_up, env=with_bytecode(scratch), check=True)
        demo = min(seconds("demo", *report, scratch=scratch) for _ in range(3))
        yield "`demo -o`", demo, 1.0
        # The other entries are networks, and a file without an input matrix.
        plants = [name for name, facts in expected.items() if "ninputs" in facts]
        for name in [*plants, *FROM_COLLECTIONS] if folder else []:
            elapsed = seconds("review", folder / name, *report, scratch=scratch)
            yield f"`review -o` of {name}", elapsed, elapsed / demo
        if folder:
            elapsed = seconds("check", folder / "inlet_struct", scratch=scratch)
            yield "`check` of inlet_struct", elapsed, elapsed / demo

    with tempfile.TemporaryDirectory() as scratch:
        table("Commands on a first run", ["command", "s", "times the demo"], rows(scratch))
