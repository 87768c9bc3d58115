"""The questions in the lessons, and a teacher's own network."""

import runpy
from pathlib import Path

import nbclient
import nbformat
import pytest

import bikeshare_widgets as bw
from benchmarks.cities import gravity_city
from tests.widgets.using import control, press, text

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
course = runpy.run_path(str(NOTEBOOKS / "course.py"))


def test_a_prediction_is_marked():
    question = course["predict"]("Which?", ["this", "that"], 1, "Because.")
    buttons = question.children[1].children[0]
    buttons.index = 0
    assert "Not yet" in text(question)
    buttons.index = 1
    assert "Right. Because." in text(question)


@pytest.mark.parametrize(
    ("typed", "feedback"), [("6,7", "Right"), ("6.9", "A hint"), ("x", "Type a number")]
)
def test_an_exercise_checks_itself(typed, feedback):
    question = course["exercise"]("How much?", 20 / 3, 0.05, "A hint.")
    control(question, "Your answer").value = typed
    assert feedback in text(question)


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("[1-9]*.ipynb")), ids=lambda path: path.stem)
def test_a_prediction_points_below_only_if_there_is_something_to_try(path):
    sources = [cell.source for cell in nbformat.read(path, 4).cells]
    for index, source in enumerate(sources):
        if "course.predict(" in source:
            assert "hint=" in source or sources[index + 1].startswith("## Try it")


def test_a_guess_is_set_beside_the_truth_only_on_request():
    guess = course["guess"]("How much?", 0, 2)
    question = course["reveal"](guess, 0.5)
    control(guess, "Your guess").value = 1.25
    assert "0.5" not in text(question)
    press(question, "Show the truth")
    assert "The truth is 0.5 , and you guessed 1.25." in text(question)


def test_the_mystery_town_fools_a_comparison_of_months():
    town = course["mystery_town"]()
    suggested = (1 - town.run(5.5, month=1).rides / town.run().rides) / 0.1
    assert suggested > course["HIDDEN_ELASTICITY"] + 0.4


def test_a_challenge_looks_at_the_live_prices():
    panel = bw.PricePanel("balanced")
    question = course["challenge"]("Earn 430.", panel, lambda o: o.revenue > 430, "Higher.")
    for price, feedback in [(5, "Higher."), (6, "Right")]:
        panel.prices = price
        press(question, "Check my prices")
        assert feedback in text(question)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("[1-5]*.ipynb")), ids=lambda path: path.stem)
def test_every_lesson_runs_on_a_teachers_network(path, tmp_path, monkeypatch):
    bw.save(gravity_city(9).replace(bikes=77, base_price=2, limit_price=7), tmp_path / "ours.json")
    monkeypatch.setenv("BIKESHARE_NETWORK", str(tmp_path / "ours.json"))
    lesson = nbformat.read(path, 4)
    lesson.cells.append(nbformat.v4.new_code_cell("(town if 'town' in dir() else city).bikes"))
    nbclient.execute(lesson, cwd=NOTEBOOKS)
    assert lesson.cells[-1].outputs[0].data["text/plain"] == "77"
