"""``history``, ``advise`` and ``replay``, from files to files."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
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


@pytest.mark.slow
def test_history_writes_a_row_for_each_station(files, tmp_path):
    truth = town_month()[1]
    figures = json.loads(run("history", *files, "-o", tmp_path / "out.csv", "--json").stdout)
    assert figures["source"] == "status"
    assert figures["lost_share"] == pytest.approx(truth.lost_share, rel=0.1)
    assert pd.read_csv(tmp_path / "out.csv")["empty"].tolist() == pytest.approx(
        truth.empty, abs=0.005
    )
    said = run("history", *files, "-o", tmp_path / "out.csv", "--report", tmp_path / "out.html")
    assert said.stdout.startswith("About ")
    first_page = (tmp_path / "out.html").read_text("utf-8").partition('<div class="rest">')[0]
    assert f"<h1>{figures['summary']}</h1>" in first_page
    assert "Where rides are lost." in first_page


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["advise", "--bands", "morning"], '"morning"'),
        (["advise", "--bands", "10,6"], "rising order"),
        (["advise", "--paying", "tourist"], '"tourist"'),
        (["advise", "-o", "tariff.pdf"], ".csv or .xlsx"),
        (["advise", "--fare", "casual=cheap"], '"member", "casual"'),
        (["advise", "--fare", "casual=1"], 'no fare for "member"'),
        (["advise", "--elasticity", "2 to 1"], "lower end first"),
        (["advise", "--since", "2024-04-08"], "--charged"),
        (["advise", "--charged", "4", "--since", "2030-01-01"], "after the last trip"),
        (["advise", "--zones", "district"], '"district"'),
        (["advise", "--keep", "Nowhere"], "Nowhere"),
        (["trial", "--swing", "15"], "swing"),
        (["trial", "--start", "soon"], "soon"),
        (["replay", "--prices", "nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_input_gives_one_message(files, options, words):
    assert words in run(options[0], *files, *options[1:], code=2).stderr


@pytest.mark.slow
def test_the_loop_runs_from_files_that_carry_the_fare(tmp_path):
    fares = {"casual": "1+0.20/min", "member": "0.10/min"}
    town = bw.CommuterTown(stations=24, seed=20, elasticity=0.5, fares=fares)

    def month(prices=None):
        files = town.run(prices).export(tmp_path)
        return [files.trips, "--stations", files.stations, "--status", files.status]

    path, tariff = tmp_path / "trial.xlsx", tmp_path / "tariff.xlsx"
    options = [word for item in fares.items() for word in ("--fare", "=".join(item))]
    plan = ["--start", "2027-03-01", "--swing", "0.3", "--step", "0.25", "-o", path, "--json"]
    planned = json.loads(run("trial", *month(), *options, "--currency", "€", *plan).stdout)
    assert (planned["dates"][0], len(planned["dates"])) == ("2027-03-01", 28)
    files = month(bw.load_prices(path, bw.calibrate(month()[0], fares=fares).network))
    result = run("advise", *files, "--charged", path, "--zones", 2, "-o", tariff, "--json")
    advice = json.loads(result.stdout)
    assert "the fare, the currency, who pays" in result.stderr
    assert advice["history"]["elasticity"]["low"] < 0.5 < advice["history"]["elasticity"]["high"]
    assert advice["recommended"]
    assert set(advice["zones"]) <= {"A", "B"}
    replayed = json.loads(
        run("replay", *files, "--charged", path, "--prices", tariff, "--json").stdout
    )
    assert advice["gain"]["low"] < replayed["gain"]["mean"] < advice["gain"]["high"]
    contradicted = run("replay", *files, "--prices", tariff, "--base-price", 2).stdout
    assert "were made for a fare of" in " ".join(contradicted.split())


def test_no_command_overwrites_the_trips(files):
    for command in ("history", "advise"):
        assert "would overwrite" in run(command, *files, "-o", files[0], code=2).stderr
