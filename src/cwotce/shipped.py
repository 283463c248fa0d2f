"""Where the workflow and the shipped studies are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]
STUDIES = ROOT / "config" / "studies"
PUBLISHED = ROOT / "config" / "published"


def workflow_file() -> str:
    """The installed Snakemake rules, for a project's Snakefile to `include:`."""
    return str(ROOT / "workflow" / "pipeline.smk")
