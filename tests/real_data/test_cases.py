"""Small exports of the kinds that are easily misread, each with its right result."""

import subprocess
import sys


def test_every_case_gives_its_result_or_its_message(shared):
    cases = shared / "cases"
    command = [sys.executable, cases / "check", cases, sys.executable, "-m", "bikeshare_widgets"]
    check = subprocess.run(command, capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr
    assert "ok " in check.stdout
