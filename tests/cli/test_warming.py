import subprocess
import sys

import pytest

PROGRAM = """
import gc, numba, bikeshare_widgets as bw
from bikeshare_widgets.cli.warming import warm

def compiled():
    loops = [o for o in gc.get_objects() if type(o) is numba.core.registry.CPUDispatcher]
    return {(loop.__name__, str(types)) for loop in loops for types in loop.signatures}

warm()
ready = compiled()
calibration = bw.calibrate("commuter-town", last_day="2024-04-21")
for source in ("trips", "bikes", "status"):
    history = bw.reconstruct(calibration, source=source)
bw.replay(history, bw.advise(history, zones=3, step=0.25).tariff)
bw.reconstruct(calibration, charged=bw.plan_trial(history, start="2024-04-01"))
bw.verdict(bw.example("edinburgh"), 6, replications=2)
print(len(ready) > 0, compiled() - ready)
"""


@pytest.mark.slow
def test_after_warming_a_visit_has_nothing_left_to_compile():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True) == "True set()\n"
