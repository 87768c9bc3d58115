"""A seed gives one answer, whatever the processor's vector instructions and the order of sets."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.slow

README = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
ADVISE = re.search(r"run\.py (advise commuter-town .*)", README)[1].split()
VECTOR_UNITS = np.show_config("dicts")["SIMD Extensions"].get("found", [])
OLD_PROCESSOR = {
    "NPY_DISABLE_CPU_FEATURES": " ".join(VECTOR_UNITS),
    "OPENBLAS_CORETYPE": "Nehalem",
    "NUMBA_CPU_NAME": "generic",
}


def figures_in(value, path=""):
    """Yield each number and text in some JSON, with its path."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from figures_in(item, f"{path}/{key}")
    else:
        yield path, value


@pytest.mark.parametrize(
    "arguments",
    [ADVISE, *(["history", "commuter-town", "--source", source] for source in ("bikes", "trips"))],
    ids=["the README's advice", "bike ids", "trips alone"],
)
def test_an_old_processor_gives_the_same_answer(arguments, tmp_path):
    def answer(**settings):
        command = [sys.executable, "-m", "bikeshare_widgets", *arguments, "--json"]
        folder = tmp_path / settings["PYTHONHASHSEED"]
        folder.mkdir()
        printed = subprocess.check_output(command, cwd=folder, env=os.environ | settings)
        return dict(figures_in(json.loads(printed)))

    here, there = answer(PYTHONHASHSEED="1"), answer(PYTHONHASHSEED="2", **OLD_PROCESSOR)
    assert len(here) > 50
    assert there == {
        path: pytest.approx(value, rel=1e-5, abs=1e-7) if isinstance(value, float) else value
        for path, value in here.items()
    }
