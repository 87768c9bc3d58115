"""Compiled loops run whatever state their cache is in."""

import runpy

import pytest
from numba.core.caching import IndexDataCacheFile

from bikeshare_widgets.base.compiled import compiled


@pytest.fixture
def function(tmp_path):
    (tmp_path / "loop.py").write_text("def double(x):\n    return 2 * x\n")
    return runpy.run_path(str(tmp_path / "loop.py"), run_name="runpy")["double"]


@pytest.mark.parametrize("content", [b"", b"\x80\x05 nonsense"])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(function, tmp_path, suffix, content):
    compiled(function)(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(content)
    assert compiled(function)(4) == 8
    again = compiled(function)
    assert (again(5), again.stats.cache_hits.total()) == (10, 1)


def test_a_cache_that_cannot_be_written_is_done_without(function, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full_disk)
    assert compiled(function)(4) == 8
