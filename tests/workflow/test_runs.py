"""What a run makes, and that it does not depend on how the work was cut."""

import json

import pandas as pd

from cwotce import load_study
from cwotce.study.models import Study
from tests.support import ROOT
from tests.workflow.project import Project


def test_a_run_prints_its_rates_and_leaves_logs_and_provenance(unbroken):
    assert "Rejection rate in % (MCSE)" in unbroken.printed
    assert "Tables: results/small/tables" in unbroken.printed
    assert "steps (100%) done" in unbroken.printed
    assert len(list(unbroken.folder.glob("results/logs/small/simulate/*.log"))) == 4

    rows = pd.read_parquet(unbroken.results / "replicates.parquet")
    expected = (rows["p_value"] < 0.05).groupby([rows["scenario"], rows["method"]]).mean()
    rates = unbroken.table("rejection_rates").set_index(["scenario", "method"])
    assert rates["rejection_rate"].to_dict() == expected.to_dict()

    provenance = json.loads((unbroken.results / "provenance.json").read_text())
    assert provenance["seed"] == 2026
    assert {"cwotce", "numpy", "snakemake"} <= provenance["versions"].keys()
    assert (provenance["commit"] is not None) == (ROOT / ".git").exists()
    assert Study(**provenance["study"]).scenario("b").hr_death == 0.5


def test_results_depend_on_neither_chunk_size_nor_cores_nor_threads(unbroken, fresh):
    fresh.run("tables", "--set-threads", "simulate_chunk=3", cores=3, chunk_size=100)
    assert len(fresh.shards()) == 2
    fresh.assert_same_results(unbroken)


def test_a_wrong_study_file_is_reported_whole_before_any_job(fresh):
    fresh.edit("study.yaml", "hr_death: 0.5", "hr_deth: 0.5, mortality: 15%")
    printed = fresh.run(fails=True)
    assert "study.yaml, line 7, scenario 'b', hr_deth: unknown key; did you mean" in printed
    assert "scenario 'b', mortality: '15%' is a percentage" in printed
    assert "Traceback" not in printed and ".smk" not in printed
    assert not (fresh.folder / "results").exists()


def test_the_checkout_plans_all_of_the_papers_replicates(tmp_path):
    project = Project(tmp_path)
    chunks = project.would_simulate("-s", ROOT / "Snakefile", study="paper", chunk_size=700)
    assert sum(stop - start for _, start, stop in chunks) == 26_000
    assert {slug for slug, _, _ in chunks} == {s.id for s in load_study("paper").scenarios}
