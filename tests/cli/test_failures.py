"""Where the machine fails, a command ends in one message."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner

from bikeshare_widgets.cli.main import main


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="This system has no full device")
@pytest.mark.parametrize("arguments", [["--help"], ["evaluate", "balanced", "--json"]])
def test_a_full_disk_on_standard_output(arguments):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "bikeshare_widgets", *arguments]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    [message] = run.stderr.splitlines()
    assert run.returncode == 1
    assert "No space left" in message


def test_too_little_memory_for_a_thread(monkeypatch):
    def start(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", start)
    result = CliRunner().invoke(main, ["simulate", "balanced"])
    assert result.exit_code == 1
    assert "ran out of memory" in result.output
