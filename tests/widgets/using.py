"""Operating widgets from Python, as a user would from the page."""

import html
import re
import time

import ipywidgets

from bikeshare_widgets.widgets.parts.file_list import FileList
from bikeshare_widgets.widgets.tabs import Tabs
from bikeshare_widgets.widgets.view import Follower
from bikeshare_widgets.widgets.views.keeper import Ticket


def everything(widget):
    if widget.layout.display != "none" and widget.layout.visibility != "hidden":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from everything(child)


def find(widget, kind):
    return next(part for part in everything(widget) if isinstance(part, kind))


def control(widget, label):
    labels = ("description", "tooltip")
    return next(c for c in everything(widget) if label in [getattr(c, k, None) for k in labels])


def press(widget, label):
    control(widget, label).click()


def open_tab(widget, title):
    tabs = next(t for t in everything(widget) if isinstance(t, Tabs) and title in t.chooser.options)
    tabs.chooser.value = title
    return settle(next(page for page in tabs.children[1:] if page.layout.display != "none"))


def settle(widget):
    """Wait until no view has work running."""
    views = [part for part in everything(widget) if isinstance(part, Follower)]
    deadline = time.monotonic() + 180
    while time.monotonic() < deadline:
        with views[0].state.lock:
            if not any(view.worker.busy for view in views):
                return widget
        time.sleep(0.01)
    raise TimeoutError


def text(widget):
    markup = " ".join(w.value for w in everything(widget) if isinstance(w, ipywidgets.HTML))
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def drop(zone, files):
    sizes = [{"name": name, "size": len(content)} for name, content in files.items()]
    zone._receive(zone, {"files": sizes}, [])
    for content in files.values():
        for start in range(0, len(content), 2**16):
            zone._receive(zone, {}, [memoryview(content[start : start + 2**16])])


def listed_files(widget):
    groups = find(widget, FileList).groups
    return {
        group["title"]: [name for _, name in group["files"]] for group in groups if group["files"]
    }


def remove_file(widget, name):
    files = find(widget, FileList)
    keys = [key for group in files.groups for key, shown in group["files"] if shown == name]
    files._receive(files, keys, [])


def upload(zone, name, content):
    drop(zone, {name: content})


def load_page(panel, ticket):
    """Hand a panel the ticket of a browser tab, as its page does on loading."""
    find(panel, Ticket).use(ticket)
    return panel
