"""Run the project from a clone. The first use installs what it needs into .venv.

python3 run.py app     the studio and the lessons, in a browser
python3 run.py lab     the notebooks, in JupyterLab
python3 run.py test    the tests, on all cores. Further arguments go to pytest, such as --slow.
python3 run.py ...     any other bikeshare-widgets command, such as: optimize edinburgh
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(extra: str) -> None:
    """Install the project with one extra, unless that was done for this pyproject.toml, here."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    project = f".[{extra}]" if extra else "."
    steps = [
        ([sys.executable, "-m", "venv", str(VENV)], "On Debian or Ubuntu, install python3-venv."),
        ([str(PYTHON), "-m", "pip", "install", "-q", "-e", project], "Check the connection."),
    ]
    for command, way_out in steps:
        if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
            sys.exit(f"The installation failed, for the reason above. {way_out} Then try again.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"This is Python {sys.version.split()[0]}. Run it with Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    extra = arguments[0] if arguments[0] in ("test", "lab") else ""
    install(extra)
    module = {
        "test": ["pytest", "--numprocesses", "auto", *arguments[1:]],
        "lab": ["jupyterlab", "notebooks/studio.ipynb", *arguments[1:]],
        "": ["bikeshare_widgets", *arguments],
    }[extra]
    if extra:
        os.chdir(ROOT)
    # Jupyter's own python3 kernel is whichever python comes first on the path.
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")])
    command = [str(PYTHON), "-m", *module]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the command by itself.
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command takes it up again.")
