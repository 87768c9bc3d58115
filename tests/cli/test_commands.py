import json
import runpy
import socket

import pytest
from click.testing import CliRunner

import bikeshare_widgets as bw
from bikeshare_widgets.cli.main import main
from tests.trip_files import lyft_trips


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in line else " ".join(result.stdout.split())


def test_evaluate_reports_in_words_and_in_json():
    assert "Revenue per hour 414.93" in run("evaluate balanced")
    figures = run("evaluate balanced --json")
    assert figures["revenue"] == pytest.approx(414.93, abs=0.005)
    assert sum(figures["parked"]) + sum(map(sum, figures["riding"])) == pytest.approx(100)


@pytest.mark.parametrize("table", ["prices.csv", "prices.xlsx"])
def test_the_table_that_optimize_writes_evaluates_to_its_optimum(table, tmp_path):
    best = run(f"optimize edinburgh --allocation origin -o {table} --report r.html --json")
    assert best["gain"] == pytest.approx(0.03395, abs=1e-5)
    assert best["objective"] < best["upper_bound"]
    assert run(f"evaluate edinburgh --prices {table} --json")["revenue"] == pytest.approx(
        best["outcome"]["revenue"]
    )
    assert "+3.39%" in (tmp_path / "r.html").read_text("utf-8")


def test_optimize_keeps_to_its_flags():
    best = run("optimize busy-station --step 1 --bounds 4 6 --keep East --json")
    assert best["prices"]["values"] == [6, 5, 5, 5]


def test_new_staff_moves_can_be_saved():
    best = run("optimize opposed-flows --moves --move-cost 1 --save-network new.json --json")
    assert bw.load("new.json").removals.tolist() == best["network"]["removals"]
    assert best["outcome"]["moves"] > 0


@pytest.mark.slow
def test_simulate_covers_the_exact_revenue():
    revenue = run("simulate balanced --duration 100 --json")["revenue"]
    assert abs(revenue["mean"] - 414.93) < revenue["high"] - revenue["low"]


def test_simulate_gives_the_verdict_on_a_price_table_with_a_back_test():
    lyft_trips().to_csv("trips.csv", index=False)
    run("calibrate trips.csv --bikes 30 -o city.json")
    gain = run("optimize city.json -o prices.csv --json")["gain"]
    line = "simulate city.json --prices prices.csv --trips trips.csv --assume-docks 9"
    assert "with finite docks, demand by hour" in run(f"{line} --replications 5")
    verdict = run(f"{line} --replications 5 --json")["verdict"]
    assert verdict["by_formula"] == pytest.approx(gain)
    assert set(verdict["backtest"]) == {"promised", "by_formula", "replayed"}


def test_lessons_are_copied_and_nothing_is_overwritten(tmp_path):
    (tmp_path / "studio.ipynb").write_text("mine")
    assert "Kept your studio.ipynb" in run("lessons . --network quiet-station")
    assert (tmp_path / "studio.ipynb").read_text() == "mine"
    assert len(list(tmp_path.glob("[1-5]-*.ipynb"))) == 5
    opens_on = runpy.run_path(str(tmp_path / "course.py"))["network"]("balanced")
    assert opens_on == bw.example("quiet-station")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate nowhere.json", "neither a saved network nor an example"),
        ("evaluate junk", '"junk" is damaged'),
        ("evaluate balanced --prices junk", "does not look like a price table"),
        ("optimize balanced --bounds 3 10", "below the limit price"),
        ("optimize balanced --step nan", "price step is nan"),
        ("optimize balanced --keep Nowhere", '"Nowhere"'),
        ("optimize balanced -o no/such/folder.csv", "Cannot write"),
        ("optimize balanced -o prices.doc", "Use .csv or .xlsx"),
        ("simulate balanced --duration 1e15", "events"),
        ("simulate balanced --trips junk", "--prices"),
        ("lessons junk", "Cannot use the folder"),
        ("app junk", '"junk" is damaged'),
        ("app --port {taken}", "in use"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(line, message, tmp_path):
    (tmp_path / "junk").write_text("a,b\n1,2\n")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = CliRunner().invoke(main, line.format(taken=taken.getsockname()[1]))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert result.stderr.count("\n") == 1


def refusal(line):
    result = CliRunner().invoke(main, line, catch_exceptions=False)
    assert result.exit_code == 2
    return " ".join(result.stderr.split())


@pytest.mark.slow
def test_the_back_test_repeats_the_options_of_calibrate_and_optimize():
    lyft_trips().rename(columns={"started_at": "Abfahrt"}).to_csv("trips.csv", index=False)
    reading = "--column start=Abfahrt --last-day 2024-04-14"
    run(f"calibrate trips.csv --bikes 30 {reading} -o city.json")
    run("optimize city.json --allocation uniform --bounds 7.5 7.5 -o prices.csv")
    test = "simulate city.json --prices prices.csv --replications 5 --duration 24 --bounds 7.5 7.5"
    report = run(f"{test} --trips trips.csv {reading}")
    assert "before 2024-04-07 " in report or "before 2024-04-08 " in report
    assert "with the options bounds" in report
    assert "earlier ones earn less than the base price" in report
    assert "--bounds is for the back-test" in refusal(test)


def test_planned_moves_are_judged_against_todays():
    today = bw.example("busy-station").replace(move_cost=1)
    bw.save(today, "today.json")
    best = run("optimize today.json --moves --save-network plan.json -o prices.csv --json")
    assert "--baseline" in bw.load("plan.json").notes[-1]
    test = run("simulate plan.json --prices prices.csv --baseline today.json --duration 9 --json")
    assert test["verdict"]["by_formula"] == pytest.approx(best["gain"])
    assert test["verdict"]["comparison"]["second"]["moves"]["mean"] == 0


@pytest.mark.parametrize("name", ["trips.csv", "trips.xlsx"])
@pytest.mark.parametrize(
    "command",
    ["optimize balanced -o", "optimize balanced --save-network", "calibrate x.csv --bikes 9 -o"],
)
def test_no_command_writes_over_a_file_of_another_kind(tmp_path, command, name):
    trips = lyft_trips(20).assign(price=3)
    trips.to_csv("trips.csv")
    trips.to_excel("trips.xlsx")
    before = (tmp_path / name).read_bytes()
    assert f'would overwrite "{name}"' in refusal(f"{command} {name}")
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize("name", ["prices.csv", "prices.xlsx"])
@pytest.mark.parametrize("allocation", ["route", "uniform"])
def test_a_command_replaces_its_own_earlier_files(name, allocation):
    files = f"-o {name} --report report.html --save-network town.json"
    run(f"optimize balanced --allocation {allocation} {files}")
    run(f"optimize balanced --step 1 {files}")
    assert bw.load_prices(name, bw.load("town.json")).values.tolist() == [6] * 4


def test_a_report_is_html_and_says_when_the_bounds_hold_prices_back():
    assert "Use .html or .htm" in refusal("optimize balanced --report report.pdf")
    assert "allow 3.00 to 6.00, and hold back 1 price." in run("optimize busy-station --bounds 3 6")
    assert "The lowest price is 4." in refusal("optimize balanced --bounds 4 2")


def test_a_kept_station_does_not_widen_the_uniform_prices_bounds():
    assert "best uniform price (7.00)" in run("optimize balanced --bounds 7 8 --keep North")
