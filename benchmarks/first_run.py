"""What a newcomer waits for the compiler:  python -m benchmarks.first_run [CHECKOUT...]

Runs the README's advise command with an empty cache and then with a filled one, in this checkout
and in any others. The peer is numba compiling a ten-line loop, from an empty cache too.
"""

import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from bikeshare_widgets.base.report import Table

ROOT = Path(__file__).parents[1]
RUNS = 3
PEER = """
import numba, numpy as np

@numba.njit
def lost(steps, stock):
    count = 0
    for step in steps:
        if stock + step < 0:
            count += 1
        else:
            stock += step
    return count

lost(np.ones(9, np.int64), 0)
"""


def processor_seconds(arguments: list[str], checkout: Path, cache: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(checkout)}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *arguments]
        subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def first_and_second(arguments: list[str], checkout: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        return [processor_seconds(arguments, checkout, cache) for _ in range(2)]


def main(checkouts: list[Path], runs: int = RUNS) -> None:
    [advise, *_] = re.findall(r"run\.py (advise .*)", (ROOT / "README.md").read_text("utf-8"))
    peer = statistics.median(first_and_second(["-c", PEER], ROOT))
    rows = []
    for checkout in checkouts:
        command = ["-m", "bikeshare_widgets", *advise.split()]
        times = [first_and_second(command, checkout) for _ in range(runs)]
        first, second = map(statistics.median, zip(*times, strict=True))
        figures = (f"{seconds:.1f}" for seconds in (first, second, first - second))
        rows.append([checkout.name, *figures, f"{(first - second) / peer:.1f}×"])
    header = ["Processor seconds", "First run", "Second", "Compiling", f"Of the peer's {peer:.1f}"]
    print(Table(header, rows).text())


if __name__ == "__main__":
    main([ROOT, *(Path(folder).resolve() for folder in sys.argv[1:])])
