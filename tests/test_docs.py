"""Every example in the README and the manual runs, and prints the output shown beneath it."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from bikeshare_widgets.cli.main import main
from tests.trip_files import lyft_trips

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(
        r"^```(python|console|output)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    )


@pytest.mark.parametrize(
    "page",
    [
        PAGES[0],
        *(pytest.param(page, marks=pytest.mark.slow) for page in PAGES[1:] if examples(page)),
    ],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("exports").mkdir()
    for name in ("trips.csv", "exports/april.csv"):
        lyft_trips().to_csv(name, index=False)
    names, printed, before, result = {}, "", None, None
    for kind, text in examples(page):
        if kind == "python":
            exec(text, names)
            printed = capsys.readouterr().out
        elif kind == "output" and before == "console":  # Some of a report's lines are shown.
            for paragraph in text.split("\n\n"):
                assert " ".join(paragraph.split()) in " ".join(result.stdout.split())
        elif kind == "output":
            assert printed == text
        else:
            for command in text.splitlines():
                arguments = re.sub(r"^\$ (bikeshare-widgets|python3 run.py) ", "", command)
                result = CliRunner().invoke(main, shlex.split(arguments))
                assert result.exit_code == 0, result.output
        before = kind


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_binder_links_follow_the_one_address():
    linked = runpy.run_path(str(ROOT / "binder/links.py"))["linked"]
    readme = PAGES[0].read_text("utf-8")
    assert linked(readme, (ROOT / "binder/address.txt").read_text().strip()) == readme
    assert linked(readme, "gh/a/b/main").count("https://mybinder.org/v2/gh/a/b/main?urlpath=") == 2
