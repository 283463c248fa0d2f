import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support", "tests.workflow.project")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
