"""The apps against a bare slider and one mark, in Chromium:  python -m benchmarks.browser

One server serves all pages, and they take turns. A change is one step of a page's first slider. It
is done at the first frame after every live mark has moved: in the studio the revenue figure, its
point, and the bars of parked bikes and of availability; in a city's day the clock, which is drawn
together with every station. A first page is a new kernel in a browser with an empty cache, up to
the last of its figures. Street maps are off.
"""

import pickle
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import nbformat
from playwright.sync_api import Browser, Page

import bikeshare_widgets as bw
from bikeshare_widgets.base.report import Table
from bikeshare_widgets.town.town import CommuterTown
from tests.browser.driving import LAPTOP, chromium, serving

from .cities import gravity_city

FIRST_PAGES, CHANGES = 3, 15  # The day has no more hours after the one that a map opens on.
SLIDER = ".noUi-handle, .bw-day [type=range]"

_BARE = """
import bqplot, ipywidgets
scales = {axis: bqplot.LinearScale(min=0, max=10) for axis in "xy"}
dot = bqplot.Scatter(x=[5.0], y=[5.0], scales=scales)
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], side="left")]
slider = ipywidgets.FloatSlider(5, max=10, step=0.05)
slider.observe(lambda change: setattr(dot, "x", [change["new"]]), "value")
ipywidgets.VBox([slider, bqplot.Figure(marks=[dot], axes=axes)])
"""
_SERVE = (
    "import sys, pathlib; from bikeshare_widgets.cli.server import serve;"
    "serve(pathlib.Path(sys.argv[1]), int(sys.argv[2]), False)"
)
_TIME_A_CHANGE = """async ([slider, selectors]) => {
    const looks = () => selectors.map((s) => document.querySelector(s)).map(
        (e) => e?.getAttribute("d") ?? e?.getAttribute("transform") ?? e?.textContent);
    const before = looks(), began = performance.now();
    const handle = document.querySelector(slider);
    const moved = new Promise((done) => new MutationObserver((_, observer) => {
        if (looks().every((now, i) => now !== before[i])) done(observer.disconnect());
    }).observe(document.body, { subtree: true, childList: true, attributes: true }));
    if (handle.stepUp) { // The browser's own slider ignores a key that a script presses.
        handle.stepUp();
        handle.dispatchEvent(new Event("input"));
    } else handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
    await moved;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - began) / 1000;
}"""


class Subject(NamedTuple):
    """A page: its code, what a change moves on it, and what else its first page has."""

    code: str
    live: list[str]
    also: list[str]


def studio(network: str, prices: str = "None") -> Subject:
    bars = [f".bw-spread .bw-chart:nth-child({chart}) .bw-shape" for chart in (1, 2)]
    return Subject(
        f"import bikeshare_widgets as bw\nbw.Studio({network!r}, {prices})",
        ["[data-figure=revenue]", ".bw-RevenuePlot .object_grp", *bars],
        [".bw-legend canvas", ".bw-grid [role=gridcell]"],
    )


def day_of(stations: int, folder: Path) -> Subject:
    """Return step 2 of Your own city, on three days of a made-up town."""
    trips, places, status = CommuterTown(stations=stations).run(days=3).export(folder)
    history = bw.reconstruct(bw.calibrate(trips, stations=places, status=status))
    (folder / f"{stations}.pickle").write_bytes(pickle.dumps(history))
    return Subject(
        "import pickle, bikeshare_widgets as bw\n"
        f"bw.HistoryPanel(pickle.load(open('{stations}.pickle', 'rb')))",
        [".bw-clock"],
        [".bw-legend canvas", ".bw-grid [role=gridcell]", ".bw-stock path.line"],
    )


def visit(browser: Browser, url: str, subject: Subject) -> tuple[float, list[float]]:
    """Return the seconds to the first page, and to each redraw."""
    with browser.new_context(viewport=LAPTOP) as context:
        page: Page = context.new_page()
        began = time.perf_counter()
        page.set_default_timeout(120_000)
        page.goto(url)
        selectors = [SLIDER, *subject.live, *subject.also]
        page.wait_for_function("all => all.every(s => document.querySelector(s))", arg=selectors)
        first, changes = time.perf_counter() - began, []
        page.wait_for_timeout(2000)
        for _ in range(CHANGES):
            changes.append(page.evaluate(_TIME_A_CHANGE, [SLIDER, subject.live]))
            page.wait_for_timeout(400)
        page.goto("about:blank")  # This lets Voilà stop the kernel.
        page.wait_for_timeout(1500)
        return first, changes


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bw.save(gravity_city(600), Path(folder, "city.json"))
        subjects = {
            "Bare slider": Subject(_BARE, [".object_grp"], []),
            "Studio, 4 stations": studio("busy-station"),
            "Studio, by stock": studio("busy-station", "bw.Prices.by_stock([[5]] * 4)"),
            "Studio, 600 stations": studio("city.json"),
            "Time slider, 600 stations": day_of(600, Path(folder)),
            "Time slider, 2,000 stations": day_of(2000, Path(folder)),
        }
        for number, subject in enumerate(subjects.values()):
            notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(subject.code)])
            nbformat.write(notebook, Path(folder, f"{number}.ipynb"))
        with serving(sys.executable, "-c", _SERVE, folder, "{port}") as url, chromium() as browser:
            rounds = [
                [
                    visit(browser, f"{url}/voila/render/{number}.ipynb", subject)
                    for number, subject in enumerate(subjects.values())
                ]
                for _ in range(FIRST_PAGES)
            ]
    medians = [
        (
            statistics.median(v[0] for v in visits),
            statistics.median(t for v in visits for t in v[1]),
        )
        for visits in zip(*rounds, strict=True)
    ]
    bare_page, bare = medians[0]
    rows = [
        [name, f"{1e3 * lag:.0f}", f"{lag / bare:.2f}×", f"{page:.2f}", f"{page / bare_page:.2f}×"]
        for name, (page, lag) in zip(subjects, medians, strict=True)
    ]
    print(Table(["", "Redraw, ms", "Ratio", "First page, s", "Ratio"], rows).text())


if __name__ == "__main__":
    main()
