import json
import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture
def rng():
    return np.random.default_rng(int(os.environ.get("STRUCTCTRL_SEED", "0")))


@pytest.fixture(scope="session")
def models():
    for folder in (os.environ.get("STRUCTCTRL_MODELS"), ROOT.parent / "shared" / "models"):
        if folder and (Path(folder) / "expected.json").exists():
            return Path(folder)
    return pytest.skip("the published models are absent: set STRUCTCTRL_MODELS")


@pytest.fixture(scope="session")
def expected(models):
    return json.loads((models / "expected.json").read_text())
