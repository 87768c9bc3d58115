"""Each way of getting the product, from the last commit and in an environment of its own."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from tests.browser.driving import app, jupyterlab
from tests.browser.pages import expect_stations, follow, price_the_town, run_all_cells

ROOT = Path(__file__).parents[3]


def call(*command, **options):
    return subprocess.check_output(command, text=True, **options)


@pytest.fixture
def clone(tmp_path):
    call("git", "clone", "--quiet", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


@pytest.fixture
def programs(tmp_path):
    """The bin folder of a new environment."""
    call(sys.executable, "-m", "venv", tmp_path / "environment")
    return tmp_path / "environment" / "bin"


def test_the_readmes_command_opens_the_studio_from_a_fresh_clone(visit, clone):
    assert "python3 run.py app" in (clone / "README.md").read_text("utf-8")
    with app(command=[sys.executable, "run.py"], cwd=clone, patience=1200) as url:
        price_the_town(visit(url))


@pytest.mark.parametrize("source", ["wheel", "git URL"])
def test_the_commands_work_outside_the_checkout(visit, clone, programs, tmp_path, source):
    package = f"git+{clone.as_uri()}"
    if source == "wheel":
        call(programs / "pip", "wheel", "--quiet", "--no-deps", clone, cwd=tmp_path)
        [package] = tmp_path.glob("*.whl")
        with zipfile.ZipFile(package) as wheel:
            shipped = {Path(name).name for name in wheel.namelist()}
        assert {"py.typed", "LICENSE", "CREDITS.md", "CITATION.cff"} <= shipped
    call(programs / "pip", "install", "--quiet", package)
    notebooks = {path.name for path in (clone / "notebooks").iterdir()}
    clone.rename(tmp_path / "gone")

    command = programs / "bikeshare-widgets"
    best = json.loads(call(command, "optimize", "edinburgh", "--json", cwd=tmp_path))
    assert best["gain"] == pytest.approx(0.0339, abs=1e-4)
    call(command, "lessons", "course", cwd=tmp_path)
    assert {path.name for path in (tmp_path / "course").iterdir()} == notebooks
    with app("edinburgh", command=[command], cwd=tmp_path) as url:
        expect_stations(visit(url), 75)


def test_binders_steps_lead_to_both_of_the_readmes_links(visit, clone, programs, tmp_path):
    assert re.fullmatch(r"python-3\.1[1-9]\n", (clone / "binder/runtime.txt").read_text())
    shell = {"cwd": clone, "env": os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"}}
    call("pip", "install", "--quiet", "-r", "binder/requirements.txt", **shell)
    call("./binder/postBuild", **shell)
    installed = next(programs.parent.glob("lib/*/site-packages/bikeshare_widgets"))
    assert list(installed.glob("history/__pycache__/*.nbi"))  # Voilà's kernels import this copy.

    readme = (clone / "README.md").read_text("utf-8")
    lab, voila = sorted(map(unquote, re.findall(r"mybinder\.org/\S+\?urlpath=(\S+)", readme)))
    with jupyterlab(programs / "python", clone, tmp_path) as url:
        page = visit(f"{url}/{voila}")
        price_the_town(page)
        expect(follow(page, "2 One price").locator(".bw-tile").first).to_be_visible()

        page = visit(f"{url}/{lab}", ready=".jp-Cell", viewport={"width": 1600, "height": 1100})
        run_all_cells(page)
        price_the_town(page)
