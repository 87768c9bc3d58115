"""The browser's side of the widgets, which needs no build step."""

from pathlib import Path


def script(*names: str) -> str:
    """Return these scripts as one module, after the helpers that all of them share."""
    files = (Path(__file__).with_name(f"{name}.js") for name in ("dom", *names))
    return "".join(file.read_text("utf-8") for file in files)
