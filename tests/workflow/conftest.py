import pytest

from tests.workflow.project import Project


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """A project whose tables are made. Tests compare with it, and change only copies of it."""
    project = Project.create(tmp_path_factory.mktemp("unbroken") / "project")
    project.printed = project.run("tables")
    return project


@pytest.fixture
def finished(unbroken, tmp_path):
    return unbroken.copy_to(tmp_path / "project")


@pytest.fixture
def fresh(tmp_path):
    return Project.create(tmp_path / "project")
