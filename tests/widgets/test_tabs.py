"""The browser hears of each change on its own, so their order shows on screen."""

import ipywidgets

from bikeshare_widgets.widgets.tabs import Tabs


def test_two_pages_never_show_at_once():
    pages, showing = {title: ipywidgets.VBox() for title in "AB"}, []
    tabs = Tabs("Pages", {title: lambda page=page: page for title, page in pages.items()})
    tabs.chooser.value = "B"
    for page in pages.values():
        page.layout.observe(
            lambda _: showing.append([t for t in pages if pages[t].layout.display is None]),
            "display",
        )
    tabs.chooser.value = "A"
    assert showing == [[], ["A"]]
