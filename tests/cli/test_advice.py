"""``history``, ``advise`` and ``replay``, from files to files."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

from bikeshare_widgets.cli.main import main
from tests.histories import town_month


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    month = town_month()[1].export(tmp_path_factory.mktemp("town"))
    return [month.trips, "--stations", month.stations, "--status", month.status]


def run(*arguments, code=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == code, result.output
    return result


def test_history_writes_a_row_for_each_station(files, tmp_path):
    truth = town_month()[1]
    figures = json.loads(run("history", *files, "-o", tmp_path / "out.csv", "--json").stdout)
    assert figures["source"] == "status"
    assert figures["lost_share"] == pytest.approx(truth.lost_share, rel=0.1)
    assert pd.read_csv(tmp_path / "out.csv")["empty"].tolist() == pytest.approx(
        truth.empty, abs=0.005
    )
    assert run("history", *files, "-o", tmp_path / "out.csv").stdout.startswith("About ")


def test_the_advised_tariff_replays_on_the_next_month(files, tmp_path):
    tariff, report = tmp_path / "tariff.xlsx", tmp_path / "report.html"
    options = ["-o", tariff, "--report", report, "--bands", "6,12", "--step", "0.1", "--seed", "2"]
    advice = json.loads(run("advise", *files, *options, "--json").stdout)
    assert advice["recommended"]
    assert advice["tariff"]["bands"] == [6, 12]
    assert advice["summary"] in report.read_text("utf-8")
    later = town_month()[0].run(month=1).export(tmp_path)
    replayed = json.loads(
        run("replay", later.trips, "--status", later.status, "--prices", tariff, "--json").stdout
    )
    assert advice["gain"]["low"] < replayed["gain"]["mean"] < advice["gain"]["high"]
    assert "is a tariff" in run("evaluate", "commuter-town", "--prices", tariff, code=2).stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["advise", "--bands", "morning"], '"morning"'),
        (["advise", "--bands", "10,6"], "rising order"),
        (["advise", "--paying", "tourist"], '"tourist"'),
        (["advise", "-o", "tariff.pdf"], ".csv or .xlsx"),
        (["replay", "--prices", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_input_gives_one_message(files, options, words):
    assert words in run(options[0], *files, *options[1:], code=2).stderr


def test_no_command_overwrites_the_trips(files):
    for command in ("history", "advise"):
        assert "would overwrite" in run(command, *files, "-o", files[0], code=2).stderr
