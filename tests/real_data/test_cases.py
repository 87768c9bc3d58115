"""Small exports of the kinds that are easily misread, each with its right result."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    "folder", ["", "status", "operators"], ids=["trips", "status", "operators"]
)
def test_every_case_gives_its_result_or_its_message(shared, folder):
    cases = shared / "cases"
    product = [sys.executable, "-m", "bikeshare_widgets"]
    command = [sys.executable, cases / "check", cases / folder, *product]
    check = subprocess.run(command, capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr
    assert "ok " in check.stdout


def test_every_fare_costs_what_it_should_or_is_asked_about(shared):
    command = [sys.executable, shared / "cases" / "check-fares", shared / "cases" / "operators"]
    check = subprocess.run(command, capture_output=True, text=True)
    assert check.returncode == 0, check.stdout + check.stderr
    assert "ok " in check.stdout
