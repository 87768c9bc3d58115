import re
from xml.etree import ElementTree

import pytest

import bikeshare_widgets as bw
from bikeshare_widgets.pages.one_pager import one_pager


def page_of(network):
    best = bw.optimize(network)
    return one_pager(best.report(), best.outcome, bw.evaluate(network)).decode()


@pytest.mark.parametrize(("name", "gain"), [("busy-station", "+9.95%"), ("edinburgh", "+3.39%")])
def test_the_page_has_the_gain_and_its_plots_and_fetches_nothing(name, gain):
    network = bw.example(name)
    page = page_of(network)
    plots = [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", page)]
    assert [len(plot.findall("circle")) for plot in plots] == [len(network.ids), 0, 0]
    assert gain in page
    assert not re.search(r"<script|<link|src=|href=|url\(|nan\b", page)


def test_names_stay_text():
    page = page_of(bw.Network([1], [[1]], 1, 3, names=["<b>x</b>"], notes=["<script>"]))
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert not re.search("<b>x|<script", page)
