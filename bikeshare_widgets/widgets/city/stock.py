"""Step 2: one station's stock over the whole period, with its empty spells and staff visits."""

import math

import ipywidgets
import numpy as np
import pandas
from numpy.typing import ArrayLike

from ...base.arrays import Vector
from ...pages.svg import ORANGE
from ..parts.charts import INK, Chart, move, set_range
from ..view import Follower
from .scene import CityScene
from .state import CityState

_DAY = np.timedelta64(1, "D")
_DATES_SHOWN = 5
_TAKEN_AT, _BROUGHT_AT, _HIGHEST = 1.08, 1.18, 1.26
"""Visits have two rows above the highest stock, where they hide none of it."""


class StockView(Follower[CityState]):
    follows = ("history", "station")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-stock")
        self.chart = Chart()
        self.spells = self.chart.area(ORANGE, 0.6)
        self.spells.stroke_width = 0.6  # A short spell is thinner than a pixel.
        self.stock = self.chart.line(interpolation="step-after", stroke_width=1)
        self.brought = self.chart.dots(INK, marker="triangle-up", default_size=16)
        self.taken = self.chart.dots(INK, marker="triangle-down", default_size=16)
        self.span = ipywidgets.Dropdown(tooltip="Days to show").add_class("bw-span")
        self.on_edit(self.span, lambda _: self._plot(state.scene))
        self.begin([self.span, self.chart])

    def draw(self, scene: CityScene) -> None:
        if scene.history is None:
            return
        if self.changed("history"):
            calendar = scene.history.past.calendar
            self._midnight, days = calendar.midnight, calendar.days
            weeks = [
                (f"Week from {self._date(d)}", (d, min(d + 7, days))) for d in range(0, days, 7)
            ]
            self.span.options = [(f"All {days} days", (0, days)), *(weeks if days > 7 else [])]
            self.span.index = 0
        self._plot(scene)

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
        course = "" if history.source == "status" else "One likely course"
        self.chart.caption(f"Bikes at {history.network.names[station]}", course, keys)

    def _draw_axes(self, top: int) -> None:
        first, last = self.span.value
        weekly = 14 < last - first <= 42
        ticks = range(first, last, 7 if weekly else math.ceil((last - first) / _DATES_SHOWN))
        set_range(self.chart.x, first, last)
        self.chart.x_axis.tick_values = np.array(ticks, float)
        self.chart.x_axis.tick_labels = {day: self._date(day) for day in ticks}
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

    def _date(self, day: int) -> str:
        date = pandas.Timestamp(self._midnight + day * _DAY)
        return f"{date.day} {date:%b}"
