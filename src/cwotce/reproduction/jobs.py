"""The jobs of reproduce.smk, as `python -m cwotce.reproduction.jobs JOB ARGUMENT…`.

Each imports only what it needs.
"""

from pathlib import Path

from cwotce.pipeline.dispatch import run_job


def compare_with_paper(figures: str) -> None:
    from cwotce.reproduction.outputs import write_comparison

    write_comparison(Path(figures).parent)


def calibrate(threads: str, fitted: str) -> None:
    from cwotce.reproduction.calibration import run_calibration

    run_calibration(Path(fitted).parent, int(threads))


if __name__ == "__main__":
    run_job(compare_with_paper, calibrate)
