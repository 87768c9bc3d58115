"""What the notebooks share: the network to open on, and questions that check themselves."""

import os
import tempfile
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets

import bikeshare_widgets as bw

HIDDEN_ELASTICITY = 0.5


def network(usual: str) -> bw.Network:
    """Return the teacher's network if there is one, and else this example.

    The teacher's is the one that the app was started on, or ``network.json`` beside this file.
    """
    beside = Path(__file__).with_name("network.json")
    source = os.environ.get("BIKESHARE_NETWORK") or (str(beside) if beside.exists() else usual)
    return bw.load(source) if Path(source).is_file() else bw.example(source)


def mystery_town() -> bw.CommuterTown:
    """Return the town of lesson 7, whose settings the student does not see."""
    return bw.CommuterTown(
        "well-run", groups=False, seed=2, walking=0.7, elasticity=HIDDEN_ELASTICITY
    )


def history_of(month: Any, **options: Any) -> "bw.History":
    """Rebuild a town's month from the files that its operator would publish."""
    with tempfile.TemporaryDirectory() as folder:
        files = month.export(folder)
        calibration = bw.calibrate(files.trips, stations=files.stations, status=files.status)
        return bw.reconstruct(calibration, **options)


class Row(ipywidgets.Box):
    """Widgets side by side, which wrap on a narrow screen."""

    def __init__(self, panel: ipywidgets.Widget, *plots: ipywidgets.Widget) -> None:
        width = 470 if isinstance(panel, bw.NetworkEditor) else 330
        panel.layout.flex = f"0 1 {width}px"
        for plot in plots:
            plot.layout.flex = "1 1 300px"
        super().__init__([panel, *plots], layout={"flex_flow": "row wrap", "grid_gap": "20px"})

    def __repr__(self) -> str:
        return f"<Row of {', '.join(type(child).__name__ for child in self.children)}>"


class Question(ipywidgets.VBox):
    """A question, some controls and a line of feedback."""

    def __init__(self, text: str, *controls: ipywidgets.Widget) -> None:
        self.text, self.controls, self.feedback = text, controls, ipywidgets.HTML()
        box = {"border_left": "3px solid #2f86c5", "padding": "2px 10px", "max_width": "60em"}
        lead = ipywidgets.HTML(f'<p style="line-height:1.4"><b>{escape(text)}</b></p>')
        super().__init__([lead, ipywidgets.HBox(controls), self.feedback], layout=box)

    def mark(self, right: bool, remark: str) -> None:
        verdict = "✓ Right." if right else "✗ Not yet."
        self.feedback.value = (
            f'<p role="status" style="line-height:1.4"><b>{verdict}</b> {escape(remark)}</p>'
        )

    def __repr__(self) -> str:
        return f"<Question: {self.text}>"


def predict(
    text: str,
    options: Sequence[str],
    answer: int,
    why: str,
    hint: str = "Try it below, and then choose again.",
) -> Question:
    """Ask for a choice before the experiment. ``answer`` is the right option's position."""
    buttons = ipywidgets.ToggleButtons(options=options, value=None, style={"button_width": "auto"})
    question = Question(text, buttons)

    def chosen(change: dict) -> None:
        right = change["new"] == answer
        question.mark(right, why if right else hint)

    buttons.observe(chosen, "index")
    return question


def exercise(text: str, answer: float, within: float, hint: str) -> Question:
    """Ask for a number, and accept one that is ``within`` this much of the answer."""
    box = ipywidgets.Text(description="Your answer", continuous_update=False)
    check = ipywidgets.Button(description="Check")
    question = Question(text, box, check)

    def checked(_: object) -> None:
        try:
            given = float(box.value.strip().removesuffix("%").replace(",", "."))
        except ValueError:
            question.mark(False, "Type a number, such as 2.5.")
            return
        right = abs(given - answer) <= within
        question.mark(right, f"The exact answer is {answer:,.4g}." if right else hint)

    box.observe(checked, "value")
    check.on_click(checked)
    return question


def guess(text: str, low: float, high: float) -> Question:
    """Ask for a number that `reveal` checks later."""
    slider = ipywidgets.FloatSlider(1, min=low, max=high, step=0.05, description="Your guess")
    return Question(text, slider)


def reveal(guessed: Question, truth: float) -> Question:
    button = ipywidgets.Button(description="Show the truth")
    question = Question("How near were the three answers, and your guess?", button)

    def shown(_: object) -> None:
        own = guessed.controls[0].value
        words = f"The truth is <b>{truth:g}</b>, and you guessed {own:g}."
        question.feedback.value = f'<p role="status">{words}</p>'

    button.on_click(shown)
    return question


def challenge(text: str, widget: bw.PricePanel, met: Callable[..., bool], hint: str) -> Question:
    """Ask for a setting of live widgets, which ``met`` judges by its outcome."""
    check = ipywidgets.Button(description="Check my prices")
    question = Question(text, check)

    def checked(_: object) -> None:
        right = bool(met(widget.outcome))
        question.mark(right, "" if right else hint)

    check.on_click(checked)
    return question
