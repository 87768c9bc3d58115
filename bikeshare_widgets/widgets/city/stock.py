"""Step 2: one station's stock, empty spells and staff visits, over any span down to a day."""

import math
from functools import partial

import ipywidgets
import numpy as np
import pandas
from numpy.typing import ArrayLike

from ...base.arrays import Vector
from ...base.report import counted
from ..parts.charts import INK, Chart, move, set_range
from ..parts.controls import row
from ..view import Follower
from .scene import CityScene
from .state import CityState

_DAY = np.timedelta64(1, "D")
_DATES_SHOWN = 5
_TAKEN_AT, _BROUGHT_AT, _HIGHEST = 1.08, 1.18, 1.26
"""Visits have two rows above the highest stock, where they hide none of it."""


class StockView(Follower[CityState]):
    follows = ("history", "station", "span")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-stock")
        self.chart = Chart()
        self.chart.figure.fig_margin = self.chart.figure.fig_margin | {"left": 30, "right": 18}
        self.spells = self.chart.quick_area()
        self.spells.on_click(lambda day: self.attempt(self._zoom, math.floor(day)))
        self.stock = self.chart.line(interpolation="step-after", stroke_width=1)
        self.brought = self.chart.dots(INK, marker="triangle-up", default_size=16)
        self.taken = self.chart.dots(INK, marker="triangle-down", default_size=16)
        self.span = ipywidgets.Dropdown(tooltip="Days to show")
        self.on_edit(self.span, lambda span: state.note(span=span))
        self._turns = {
            way: self.button(sign, partial(self._turn, way), tooltip=words)
            for way, sign, words in [(-1, "‹", "Earlier"), (1, "›", "Later")]
        }
        self.begin(
            [row(self._turns[-1], self.span, self._turns[1]).add_class("bw-span"), self.chart]
        )

    def draw(self, scene: CityScene) -> None:
        if scene.history is None:
            return
        if self.changed("history"):
            calendar = scene.history.rebuilt.calendar
            self._midnight, self._length = calendar.midnight, calendar.days
            self.span.options = self._spans()
        first, last = self.span.value = scene.span or (0, self._length)
        self._turns[-1].disabled, self._turns[1].disabled = first == 0, last == self._length
        self._plot(scene)

    def _spans(self) -> list[tuple[str, tuple[int, int]]]:
        days = self._length
        weeks = {(d, min(d + 7, days)): f"Week from {self._date(d)}" for d in range(0, days, 7)}
        single = {(day, day + 1): self._date(day, "%a ") for day in range(days)}
        spans = {(0, days): ""} | weeks | single | {(0, days): f"All {counted(days, 'day')}"}
        return [(words, span) for span, words in spans.items()]

    def _zoom(self, day: int) -> None:
        if 0 <= day < self._length:
            self.state.note(span=(day, day + 1))

    def _turn(self, way: int) -> None:
        first, last = self.span.value
        days = 1 if last - first == 1 else 7
        if 0 <= (first := first + way * days) < self._length:
            self.state.note(span=(first, min(first + days, self._length)))

    def _plot(self, scene: CityScene) -> None:
        history, station = scene.history, scene.station
        assert history is not None
        stock = history.stock(station)
        top = 2 * math.ceil(max(np.nan_to_num(stock).max(), 1) / 2)
        self._draw_axes(top)
        self._draw_stock(stock)
        self._draw_spells(history.spells(station), top)
        self._draw_visits(history.visits(station), top)
        keys = [("orange", "empty"), ("up", "staff brought"), ("down", "took")]
        course = "" if history.sources.get("status") == 1 else "One likely course"
        self.chart.caption(f"Bikes at {history.network.names[station]}", course, keys)

    def _draw_axes(self, top: int) -> None:
        first, last = self.span.value
        if last - first == 1:
            hours = np.arange(0, 25, 3)
            self.chart.mark_x(first, last, first + hours / 24, [f"{hour:02}:00" for hour in hours])
        else:
            weekly = 14 < last - first <= 42
            ticks = range(first, last, 7 if weekly else math.ceil((last - first) / _DATES_SHOWN))
            self.chart.mark_x(first, last, ticks, [self._date(day) for day in ticks])
        set_range(self.chart.y, 0, _HIGHEST * top)
        self.chart.y_axis.tick_values = np.linspace(0, top, 3)

    def _draw_stock(self, stock: pandas.Series) -> None:
        (first, last), days = self.span.value, self._days(stock.index)
        shown = slice(days.searchsorted(first, "right") - 1, days.searchsorted(last))
        levels = stock.to_numpy()[shown]
        move(self.stock, np.append(days[shown].clip(first), last), np.append(levels, levels[-1]))

    def _draw_spells(self, spells: pandas.DataFrame, top: int) -> None:
        ends = np.column_stack([self._days(spells.start), self._days(spells.end)])
        ends = ends.clip(*self.span.value)
        ends = ends[ends[:, 0] < ends[:, 1]]
        outline = np.tile([0, top, top, 0, np.nan], len(ends))  # A NaN lifts the pen.
        move(self.spells, ends[:, [0, 0, 1, 1, 1]].ravel(), outline)

    def _draw_visits(self, visits: pandas.Series, top: int) -> None:
        (first, last), days = self.span.value, self._days(visits.index)
        shown, brought = (first <= days) & (days <= last), visits.to_numpy() > 0
        rows = [(self.brought, brought, _BROUGHT_AT), (self.taken, ~brought, _TAKEN_AT)]
        for mark, chosen, height in rows:
            move(mark, days[shown & chosen], np.full(np.sum(shown & chosen), height * top))

    def _days(self, times: ArrayLike) -> Vector:
        return (np.asarray(times, "datetime64[us]") - self._midnight) / _DAY

    def _date(self, day: int, prefix: str = "") -> str:
        date = pandas.Timestamp(self._midnight + day * _DAY)
        return f"{date.strftime(prefix)}{date.day} {date:%b}"
