import pytest

from tests.widgets.small_town import town_advice, town_files, town_history  # noqa: F401


@pytest.fixture
def sessions(tmp_path_factory, monkeypatch):
    """Be a kernel of Voilà's, and return the folder in which it keeps visitors' work."""
    folder = tmp_path_factory.mktemp("sessions")
    monkeypatch.setenv("VOILA_REQUEST_URL", "http://127.0.0.1/")
    monkeypatch.setenv("BIKESHARE_WORK", str(folder))
    return folder
