"""Outputs are checked before any work, and replace only the product's own files."""

from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from bikeshare_widgets.cli.targets import check_target
from tests.files.test_tariff_table import TOWN, ZONED
from tests.files.test_trial_table import TRIAL

UNMARKED_REPORT = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>Best prices</title><meta '
    'name="viewport" content="width=device-width, initial-scale=1"><style>\nbody { font: 13px/1.4 '
    "system-ui, sans-serif; color: #222; max-width: 800px; margin: 20px auto;"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(main, line.split())


@pytest.mark.parametrize(
    "page", ["<!DOCTYPE html><title>Home</title>", UNMARKED_REPORT.partition("<style>")[0], "\0\0"]
)
def test_another_page_is_not_overwritten(page):
    Path("index.html").write_text(page)
    assert 'would overwrite "index.html"' in run("optimize balanced --report index.html").stderr
    assert Path("index.html").read_text() == page


def test_a_report_from_before_the_mark_is_replaced():
    Path("report.html").write_text(UNMARKED_REPORT)
    assert run("optimize balanced --report report.html").exit_code == 0
    assert '<meta name="generator"' in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize("place", ["missing/out", "file/out", "folder", "x" * 300])
@pytest.mark.parametrize(
    "line",
    [
        "calibrate no-trips.csv -o {}.json",
        "history no-trips.csv -o {}.csv",
        "advise no-trips.csv -o {}.csv",
        "advise no-trips.csv -o tariff.csv --report {}.html",
        "optimize balanced -o prices.csv --report {}.html",
        "optimize balanced -o prices.csv --save-network {}.json",
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_any_work(line, place):
    Path("file").touch()
    Path(f"folder{Path(line).suffix}").mkdir()
    before = sorted(Path().iterdir())
    result = run(line.format(place))
    assert (result.exit_code, sorted(Path().iterdir())) == (2, before)
    assert f'Cannot write "{place}' in result.stderr


def test_two_outputs_cannot_share_a_file():
    result = run("optimize balanced -o out.csv --save-network ./out.csv")
    assert "both the price table and the saved network" in result.stderr


@pytest.mark.parametrize(
    ("prices", "own", "other"), [(ZONED, "price table", "trial"), (TRIAL, "trial", "price table")]
)
def test_a_workbook_is_replaced_only_by_one_of_its_kind(prices, own, other):
    bw.save_prices(TOWN, prices, "book.xlsx")
    with click.Context(main):
        check_target("book.xlsx", own)
    with click.Context(main), pytest.raises(bw.InputError, match="would overwrite"):
        check_target("book.xlsx", other)
