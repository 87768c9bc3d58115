"""From an operator's uploaded trips to a network."""

from typing import TYPE_CHECKING, Any

import ipywidgets

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted
from ...core.network import DEFAULT_BASE_PRICE
from ..parts.controls import Words, field, form, optional_number, row
from ..parts.upload import Upload
from ..scene import Scene
from ..state import State
from ..view import View

if TYPE_CHECKING:
    from ...calibration.result import Calibration

_DATE_ORDERS = [("As the file shows", ""), ("Day first", "day"), ("Month first", "month")]


class TripsView(View):
    follows = ("calibration", "base")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.trips = Upload("Trip files", self.attempt, self._calibrate, multiple=True)
        self.stations = Upload("Station files (optional)", self.attempt, lambda: None, True)
        self.numbers = {
            "bikes": field("Bikes", "from the files"),
            "base_price": field("Price of a ride today", f"{DEFAULT_BASE_PRICE:g}"),
            "elasticity": field("Elasticity (assumed)", "1"),
            "move_cost": field("Cost of a staff move", "0"),
        }
        self.texts = {
            "first_day": field("First day", "such as 2024-04-01"),
            "last_day": field("Last day", "such as 2024-04-30"),
            "weekdays": field("Days of the week", "all, or such as mon-fri"),
            "leave_out": field("Stations to leave out", "such as Depot; 0906"),
            "columns": field("Columns not recognised", "such as start=Abfahrt; end=Ankunft"),
        }
        self.date_order = ipywidgets.Dropdown(options=_DATE_ORDERS, description="Dates like 01/02")
        self.account = Words()
        go = self.button("Calibrate", self._calibrate, button_style="primary")
        self.begin(
            [
                form(self.trips, self.stations),
                self.busy,
                self.notice,
                form(*self.numbers.values()),
                row(go),
                self.account,
                form(*self.texts.values(), self.date_order),
            ]
        )

    def draw(self, scene: Scene) -> None:
        self.drop_work()
        report = scene.calibration.report() if scene.calibration else None
        self.account.say(*([f"{report.title}.", *report.parts] if report else []))

    def _calibrate(self) -> None:
        if not self.trips.paths:
            raise InputError("There are no trips yet. Drop the operator's export on Trip files.")
        trips, options = self.trips.paths, self._options()

        def job(monitor: Monitor) -> object:
            from ...calibration.calibrate import calibrate

            try:
                return calibrate(trips, progress=monitor.progress, cancel=monitor.cancel, **options)
            except InputError as error:
                raise InputError(f"{error}{self._where_to_answer(str(error))}") from None

        self.work("Reading trips", job, self._open)

    def _where_to_answer(self, refusal: str) -> str:
        """Name the field for the option that a refusal asks for, since the app has no flags."""
        fields = {
            "--bikes": self.numbers["bikes"],
            "--column": self.texts["columns"],
            "--dayfirst": self.date_order,
        }
        asked = (box.description for flag, box in fields.items() if flag in refusal)
        return "".join(f' In this form, use the field "{label}".' for label in asked)

    def _open(self, result: "Calibration") -> None:
        self.state.open(result.network, result)
        warnings = counted(len(result.warnings), "warning")
        self.notice.tell(f"Calibrated, with {warnings}. Scroll down for the report.")

    def _options(self) -> dict[str, Any]:
        texts = {name: box.value.strip() or None for name, box in self.texts.items()}
        lists = {
            name: [part.strip() for part in (texts[name] or "").split(";") if part.strip()]
            for name in ("leave_out", "columns")
        }
        roles = (part.partition("=") for part in lists["columns"])
        options = {
            **{name: optional_number(box) for name, box in self.numbers.items()},
            **texts,
            "leave_out": lists["leave_out"],
            "columns": {role.strip(): name for role, _, name in roles},
            "stations": self.stations.paths,
            "dayfirst": self.date_order.value == "day" if self.date_order.value else None,
        }
        return {name: value for name, value in options.items() if value is not None}
