"""Voilà, set up for one person's machine: on the loopback address, in this Python."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_core.paths import jupyter_data_dir
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from ..widgets.session_store import FOLDER_VARIABLE

TEMPLATES = Path(__file__).parent / "jupyter"

ORPHAN_SECONDS = 60
"""A page that closes ends its kernel. One that vanishes cannot, and its kernel waits this long."""

_IN_THE_HOME_FOLDER = (
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTER_CONFIG_DIR",
    "IPYTHONDIR",
)


class _ThisPython(KernelSpecManager):
    """Offers one kernel. The ``python3`` kernel that a user registered may lack this package."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python", display_name="Python 3")


class _Kernels(AsyncMappingKernelManager):
    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """Spare a kernel whose page is still loading, and so has not connected yet."""
        if getattr(self.get_kernel(kernel_id), "execution_state", None) not in ("starting", "busy"):
            await super().cull_kernel_if_idle(kernel_id)


class _Page(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        # This sets the cookie without which a closing page may not stop its kernel.
        _ = self.xsrf_token
        await super().get(path)


class _App(Voila):
    def init_settings(self) -> dict[str, Any]:
        # This refuses requests for other host names, as from a web page that rebinds its own.
        return {**super().init_settings(), "allow_remote_access": False}

    def init_handlers(self) -> list[Any]:
        """Open on the studio, and let nobody browse the server's files."""
        hidden = ("/voila/tree", "/voila/api/contents", "/voila/files")
        kept = [
            (pattern, _Page if handler is TornadoVoilaHandler else handler, *options)
            for pattern, handler, *options in super().init_handlers()
            if not pattern.startswith(hidden)
        ]
        front_door = {"url": "/voila/render/studio.ipynb", "permanent": False}
        return [("/", RedirectHandler, front_door), *kept]


@contextmanager
def _compiling(scratch: str) -> Iterator[None]:
    """Compile beside the server. If that fails, each page compiles what it needs, as it would."""
    command = [sys.executable, "-m", "bikeshare_widgets.cli.warming"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, env=os.environ | {"TMPDIR": scratch}
    ) as process:
        try:
            yield
        finally:
            process.kill()


def serve(notebooks: Path, port: int, open_browser: bool) -> None:
    """Serve the notebooks in a folder until interrupted.

    All visitors' work is then removed, unless the environment names a folder for it.
    """
    paths = [str(TEMPLATES), os.environ.get("JUPYTER_PATH")]
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, paths))
    # Each visitor has a kernel, and threads that wait for small matrices would starve the others.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    settings = {
        "Voila": {"ip": "127.0.0.1", "port": port, "port_retries": 0},
        "VoilaConfiguration": {
            "template": "bikeshare",
            "kernel_spec_manager_class": _ThisPython,
            "multi_kernel_manager_class": _Kernels,
        },
        "MappingKernelManager": {
            "cull_idle_timeout": ORPHAN_SECONDS,
            "cull_interval": max(ORPHAN_SECONDS // 6, 1),
        },
        "VoilaExecutor": {"startup_timeout": 600},
    }
    with tempfile.TemporaryDirectory(prefix="bikeshare-widgets-") as scratch, _compiling(scratch):
        os.environ[FOLDER_VARIABLE] = os.environ.get(FOLDER_VARIABLE) or scratch
        if not os.access(Path.home(), os.W_OK):
            os.environ["JUPYTER_PATH"] += os.pathsep + jupyter_data_dir()
            os.environ |= dict.fromkeys(_IN_THE_HOME_FOLDER, scratch)
        app = _App(config=Config(settings), open_browser=open_browser, log_level="WARN")
        app.initialize([str(notebooks)])
        app.start()
