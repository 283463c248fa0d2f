"""A fingerprint changes with the code that a method runs, and with nothing else."""

import shutil
import sys

import pytest

from cwotce import load_study
from cwotce.engine import source_code
from cwotce.study.plan import Plan
from tests.support import ROOT

OWN = """\
import my_tools
from my_tools import shift

SCALE = 2

def first(trial):
    return {"p_value": SCALE * my_tools.tenth()}

def second(trial):
    return {"p_value": 0.25 + shift}

def draw(treated, rng):
    from cwotce.simulate.generator import Mechanism, TrialGenerator
    return TrialGenerator(Mechanism(theta=3)).draw(rng)
"""
HELPERS = "shift = 0.125\n\ndef tenth():\n    return 0.1\n"
STUDY = """\
methods: [mine:first, mine:second, cox_ttfe, negbin, win_ratio]
scenarios: [{id: a, hr_death: 0.7}, {id: b, generator: mine:draw, follow_up: 3}]
"""
ALL = {"first", "second", "cox_ttfe", "negbin", "win_ratio"}
COX = "cwotce/methods/first_event/cox_ttfe.py"


@pytest.fixture
def changed_by(here, monkeypatch):
    """The methods whose shards in a scenario an edit outdates. The package's source is a copy."""
    shutil.copytree(ROOT / "src/cwotce", "cwotce", ignore=shutil.ignore_patterns("*.pyc"))
    for name, text in {"mine.py": OWN, "my_tools.py": HELPERS, "s.yaml": STUDY}.items():
        (here / name).write_text(text)
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(source_code, "_homes", lambda package: (here,))

    def current(study, scenario, keys):
        source_code.code_digest.cache_clear()
        source_code._read.cache_clear()
        return set(getattr(Plan(study).scenarios[scenario], keys).items())

    def edit(file, old, new, scenario=0, keys="fingerprints"):
        study = load_study("s.yaml")
        before, text = current(study, scenario, keys), (here / file).read_text()
        assert old in text
        (here / file).write_text(text.replace(old, new, 1))
        return {name for name, _ in current(study, scenario, keys) - before}

    yield edit
    sys.modules.pop("mine", None)
    source_code.code_digest.cache_clear()


def test_a_users_function_counts_with_what_it_uses(changed_by):
    assert changed_by("mine.py", "def first", "# a remark\ndef third(): ...\ndef first") == set()
    assert changed_by("mine.py", "0.25", "0.5") == {"second"}
    assert changed_by("mine.py", "SCALE = 2", "SCALE = 3") == {"first"}
    assert changed_by("my_tools.py", "return 0.1", "return 0.2") == {"first"}
    assert changed_by("my_tools.py", "0.125", "0.25") == {"second"}
    assert changed_by("my_tools.py", "shift", "print(1)\nshift") == {"first", "second"}


def test_code_that_looks_names_up_counts_with_its_whole_file(changed_by):
    changed_by("mine.py", "+ shift", "+ globals()['SCALE']")
    assert changed_by("mine.py", "SCALE = 2", "SCALE = 3") == {"first", "second"}


def test_the_parts_of_a_combined_method_count_for_it(changed_by):
    changed_by("s.yaml", "negbin,", "{id: omnibus, parts: [cox_ttfe, first]},")
    assert changed_by("mine.py", "SCALE = 2", "SCALE = 3") == {"first", "omnibus"}
    assert changed_by(COX, "def influence(", "def influence(more, ") == {"omnibus"}


def test_a_users_generator_counts_for_its_scenario(changed_by):
    assert changed_by("mine.py", "theta=3", "theta=4", scenario=1) == ALL
    assert changed_by("mine.py", "theta=4", "theta=5", scenario=0) == set()


def test_the_package_counts_where_it_runs_but_not_its_wording(changed_by):
    assert changed_by(COX, '"Cox TTFE"', '"Cox"') == set()
    assert changed_by(COX, "def analyze(", "def notes(): ...\ndef analyze(") == set()
    assert changed_by(COX, "def analyze(", "def analyze(more, ") == {"cox_ttfe"}
    assert changed_by("cwotce/simulate/streams.py", "30, 48", "31, 48") == ALL
    truth = ("cwotce/engine/truth.py", "def _batches(", "def _batches(more, ")
    assert changed_by(*truth) == set()
    assert changed_by(*truth[:2], "def _batches(again, ", keys="truth_keys") == ALL
