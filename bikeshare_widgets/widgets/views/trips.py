"""From an operator's dropped files to a network."""

from functools import partial
from typing import TYPE_CHECKING, Any

from ...base.errors import InputError, joined
from ...base.progress import Monitor
from ...base.report import counted
from ...core.network import DEFAULT_BASE_PRICE
from ..dropped import Dropped
from ..parts.controls import Words, form, row
from ..parts.forms import Field, Form, positive, read, typed_list, typed_number
from ..scene import Scene
from ..state import State
from ..trip_fields import WHICH_TRIPS
from ..view import View

if TYPE_CHECKING:
    from ...calibration.result import Calibration


def _columns(text: str, what: str) -> dict[str, str]:
    roles = (part.partition("=") for part in typed_list(text, what) or ())
    return {role.strip(): name for role, _, name in roles}


_FIELDS = {
    "base_price": Field("Price of a ride today", f"{DEFAULT_BASE_PRICE:g}", positive),
    "elasticity": Field("Elasticity, assumed", "1", positive),
    **WHICH_TRIPS,
    "move_cost": Field("Cost of a staff move", "0", typed_number),
    "weekdays": Field("Days of the week", "all, or such as mon-fri"),
    "city": Field("City, by any of its stations", "the largest"),
    "columns": Field("Columns not recognised", "such as start=Abfahrt; end=Ankunft", _columns),
}
_FLAGS = {"--bikes": "bikes", "--column": "columns", "--dayfirst": "dayfirst"}


class TripsView(View):
    follows = ("calibration", "model", "files", "trip_entries")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.form = Form(_FIELDS, self.on_edit, partial(state.enter, "trip_entries"))
        self.account = Words()
        go = self.button("Calibrate", self._calibrate, button_style="primary")
        self.begin([self.busy, self.notice, form(*self.form.values()), row(go), self.account])

    def draw(self, scene: Scene) -> None:
        self.form.show(scene.trip_entries)
        if self.changed("calibration"):
            report = scene.calibration.report() if scene.calibration else None
            self.account.say(*([f"{report.title}.", *report.parts] if report else []))
        if self.changed("model", "files") and not scene.files.is_sorted:
            self._look(scene.files)
        elif self.changed("model", "files"):
            self.drop_work()

    def _look(self, files: Dropped) -> None:
        self.work("Looking at the files", lambda _: files.looked_at(), self._take)

    def _take(self, files: Dropped) -> None:
        before = self.state.scene.files
        self.state.note(files=files)
        if files.sources and files.sources != before.sources:
            self._calibrate()

    def _calibrate(self) -> None:
        scene = self.state.scene
        if not scene.files.is_sorted:
            self._look(scene.files)
            return
        if not scene.files.sources:
            raise InputError("There are no trips yet. Drop the operator's export above.")
        options: dict[str, Any] = read(_FIELDS, scene.trip_entries) | scene.files.sources

        def job(monitor: Monitor) -> object:
            from ...calibration.calibrate import calibrate

            try:
                return calibrate(progress=monitor.progress, cancel=monitor.cancel, **options)
            except InputError as error:
                flags = error.message.options
                asked = (_FIELDS[name].label for flag, name in _FLAGS.items() if flag in flags)
                fields = (f'In this form, use the field "{label}".' for label in asked)
                raise InputError(joined(error.message, *fields)) from None

        self.work("Reading trips", job, self._open, changes_scene=True)

    def _open(self, result: "Calibration") -> str:
        self.state.open(result.network, result)
        warnings = counted(len(result.warnings), "warning")
        return f"Calibrated, with {warnings}. Scroll down for the report."
