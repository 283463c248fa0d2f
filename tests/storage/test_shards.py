"""No bad shard is aggregated, and the audit notices a wrong fit."""

import json
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

from cwotce import InputError, load_study, run_study
from cwotce.pipeline import jobs
from cwotce.pipeline.audit import audit_replicates
from cwotce.storage import shards
from cwotce.study.plan import Plan
from tests.storage.in_process import run_jobs


@pytest.fixture
def study(here):
    text = "methods: [cox_ttfe, wlw]\ndefaults: {n_per_arm: 50, replications: 9}\n"
    (here / "s.yaml").write_text(text + "scenarios: [{id: a}, {id: b, hr_death: 0.5}]")
    return load_study("s.yaml", truth_patients=10_000)


@pytest.fixture
def plan_file(study, here):
    return run_jobs(study, here, aggregate=False, chunk_size=3)


def shard(folder, scenario="a", start=3, method="wlw"):
    (path,) = folder.glob(f"shards/{scenario}/{start:08}-*.{method}.*")
    return path


def flip_a_bit(path):
    column = pq.read_metadata(path).row_group(0).column(3)
    content = bytearray(path.read_bytes())
    content[column.data_page_offset + column.total_compressed_size - 2] ^= 1
    path.write_bytes(content)


DAMAGE = [
    ("3 to 5 of 'a' are missing", lambda _, path: path.unlink()),
    ("truncated", lambda _, path: path.write_bytes(path.read_bytes()[:-100])),
    ("damaged", lambda _, path: flip_a_bit(path)),
    ("foreign", lambda _, path: pd.read_parquet(path).to_parquet(path)),
    ("duplicates replicates 0 to 2", lambda here, path: shutil.copy(shard(here, start=0), path)),
    ("another scenario", lambda here, path: shutil.copy(shard(here, "b"), path)),
    ("seed, method", lambda here, path: shutil.copy(shard(here, method="cox-ttfe"), path)),
]


@pytest.mark.parametrize(("cause", "damage"), DAMAGE, ids=[cause for cause, _ in DAMAGE])
def test_a_bad_shard_is_named_moved_and_made_again(study, plan_file, here, cause, damage):
    path = shard(here)
    damage(here, path)
    with pytest.raises(InputError, match=f"{path.suffixes[1]}.parquet: .*{cause}.*\nRun the same"):
        jobs.aggregate_shards(plan_file)
    assert not path.exists()
    assert len(list(here.glob("rejected/**/*.parquet"))) == ("missing" not in cause)
    run_jobs(study, here)
    pd.testing.assert_frame_equal(pd.read_parquet("replicates.parquet"), run_study(study))


@pytest.mark.parametrize("damage", ["{", "[]", '{"samples": {}}'])
def test_bad_true_values_are_named_and_made_again(study, plan_file, here, damage):
    (path,) = here.glob("truths/*")
    path.write_text(damage)
    with pytest.raises(InputError, match="truths: a file is missing or damaged"):
        jobs.aggregate_shards(plan_file)
    run_jobs(study, here)
    truths = pd.read_csv("tables/truths.csv", index_col=[0, 1])["value"]
    assert truths["b", "wlw"] < truths["a", "wlw"] == 0


def test_a_stray_copy_is_set_aside_and_kept(plan_file, here):
    shutil.copy(shard(here), shard(here).with_name("copy.parquet"))
    jobs.aggregate_shards(plan_file)
    assert (here / "superseded/shards/a/copy.parquet").exists()
    assert len(pd.read_parquet(here / "shards")) == 2 * 9 * 2


def test_a_shard_is_one_methods_in_format_2_and_a_later_format_is_refused(
    study, plan_file, here, monkeypatch
):
    assert set(pd.read_parquet(shard(here))["method"]) == {"wlw"}
    assert json.loads(pq.read_metadata(shard(here)).metadata[b"cwotce"])["format"] == 2
    shard(here).unlink()
    with monkeypatch.context() as later:
        later.setattr(shards, "FORMAT_VERSION", 3)
        plan_file = run_jobs(study, here, aggregate=False)
    with pytest.raises(InputError, match="format 3, from a later version"):
        jobs.aggregate_shards(plan_file)


@pytest.mark.parametrize("column", ["estimate", "se"])
def test_the_audit_fails_on_a_wrong_stored_number(study, column, here):
    stored, path = run_study(study), here / "stored.parquet"
    stored.to_parquet(path)
    rows = audit_replicates(Plan(study), path).splitlines()[1:]
    assert {row.rpartition(",")[2] for row in rows} == {"True"}
    stored.loc[1, column] += 1e-4
    stored.to_parquet(path)
    with pytest.raises(InputError, match="disagrees with lifelines"):
        audit_replicates(Plan(study), path)
