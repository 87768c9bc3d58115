"""Starting servers and Chromium, for the browser tests and the browser benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

COMMAND = [sys.executable, "-m", "bikeshare_widgets"]
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
_QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-quic"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def serving(*command, port=0, patience=120, env=os.environ, **options):
    """Run a server with this or a free port in place of ``{port}``, and yield its address.

    Street maps are off, as public tile servers forbid automated use. ``app --tiles`` overrides it.
    """
    options["env"] = {**env, "BIKESHARE_TILES": "off"}
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    arguments = [str(part).replace("{port}", str(port)) for part in command]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(arguments, stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + patience
            while not _listening(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    raise RuntimeError(f"{arguments} did not start:\n{log.read()}")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            try:
                server.wait(30)
            except subprocess.TimeoutExpired:
                server.kill()


def app(*arguments, command=COMMAND, **options):
    return serving(*command, "app", *arguments, "--port", "{port}", "--no-browser", **options)


def jupyterlab(python, folder, home):
    """Serve a folder, with settings of its own in ``home`` and without asking the internet."""
    places = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    path = os.pathsep.join([str(Path(python).parent), os.environ["PATH"]])
    return serving(
        *(python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"),
        *("--port={port}", "--IdentityProvider.token=", "--LabApp.news_url=None"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        cwd=folder,
        env=os.environ | {"PATH": path} | dict.fromkeys(places, str(home / ".jupyter")),
    )


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
