"""The browser's side of the widgets: JavaScript modules, which need no build step."""

import re
from base64 import b64encode
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

_IMPORT = re.compile(r'^(import .* from )"\./(\w+)\.js"', re.MULTILINE)


@cache
def module(name: str) -> str:
    """Return a module of this folder, with an address that holds each module that it imports.

    A widget's code reaches the browser through the kernel, so it has no folder to import from.
    """
    source = Path(__file__).with_name(f"{name}.js").read_text("utf-8")
    linked = _IMPORT.sub(lambda line: f'{line[1]}"{_address(line[2])}"', source)
    return f"{linked}//# sourceURL=bikeshare-widgets/{name}.js\n"


def _address(name: str) -> str:
    return f"data:text/javascript;base64,{b64encode(module(name).encode()).decode()}"


def as_floats(values: ArrayLike) -> bytes:
    """Return numbers as ``floats`` in dom.js reads them."""
    return np.asarray(values, np.float32).tobytes()
