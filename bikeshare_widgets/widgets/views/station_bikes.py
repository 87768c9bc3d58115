"""How many bikes stand at the selected station: the chance of each number."""

import numpy as np

from ..parts.charts import INK, Chart, bars, move
from ..scene import Scene
from ..state import State
from ..view import View

_SHARE_SHOWN = 0.99
_MOST_BARS = 2000


class StationBikesView(View):
    follows = ("outcome", "base", "pinned", "station")
    unhurried = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart("Bikes parked there", y_format=".1~%")
        self.chances = self.chart.area()
        self._before = self.chart.line(INK, stroke_width=1.2, interpolation="step-after")
        self.begin([self.chart])

    def draw(self, scene: Scene) -> None:
        both = np.array([o.distribution(scene.station) for o in (scene.outcome, scene.reference)])
        empty = f"Empty: {both[0, 0]:.0%} (vs {both[1, 0]:.0%})"
        self.chart.caption(f"Bikes at {scene.network.names[scene.station]}", empty)
        enough = int((both.cumsum(axis=1) < _SHARE_SHOWN).sum(axis=1).max()) + 1
        now, before = both[:, : max(enough, 6)]
        stride = -(-len(now) // _MOST_BARS)
        x, y = bars(now[::stride], 0.8 if len(now) < 40 else 1)
        move(self.chances, stride * x, y)
        edges = stride * (np.arange(len(before[::stride]) + 1) - 0.5)
        move(self._before, edges, np.append(before[::stride], before[::stride][-1]))
        self.chart.set_x(-0.6, len(now) - 0.4, ticks=3)
        self.chart.fit(0, max(now.max(), before.max()))
