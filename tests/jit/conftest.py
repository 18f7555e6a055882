import pytest

from cutest_cg.jit import cache


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """Setting CUTEST_CG_CACHE would not do: a process reads it once, and keeps that folder."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
