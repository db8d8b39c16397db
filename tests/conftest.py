import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_environment(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's own shifts, or meets their key."""
    monkeypatch.setenv("BLOCKNET_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.delenv("BLOCKNET_KEY", raising=False)
