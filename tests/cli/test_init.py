from cwotce import load_study
from tests.support import cwotce


def test_it_writes_a_project_with_a_valid_study_and_the_profiles(here):
    assert cwotce("init", "my trial").code == 0
    assert load_study("my trial/study.yaml").name == "my-trial"
    assert (here / "my trial/workflow/profiles/slurm/config.yaml").exists()


def test_it_writes_nothing_if_anything_is_in_the_way(here):
    (here / "study.yaml").write_text("mine")
    ran = cwotce("init", ".")
    assert (ran.code, "study.yaml" in ran.err) == (2, True)
    assert [path.read_text() for path in here.iterdir()] == ["mine"]
