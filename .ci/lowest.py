"""Print pip constraints that hold each direct dependency at the lowest version declared for it."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        name = re.split(r"[^\w.-]", requirement)[0]
        if name != project["name"]:
            floor = re.search(r">=([\w.]+)", requirement)
            if floor is None:
                raise SystemExit(f'"{requirement}" in pyproject.toml needs a lowest version.')
            print(f"{name}=={floor[1]}")
