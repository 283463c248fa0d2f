"""Draw a study's figures on several cores, and write the page that holds them."""

from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path

from cwotce.report import style
from cwotce.report.figures import Planned, planned_figures
from cwotce.report.results import StudyResults
from cwotce.report.study_page import write_study_report


def write_figures_and_page(folder: Path, processes: int = 1) -> None:
    _planned.cache_clear()
    numbers = range(len(_planned(folder)))[::-1]  # the last are the slowest
    if (processes := min(processes, len(numbers))) > 1:
        with ProcessPoolExecutor(processes) as pool:
            list(pool.map(partial(_draw, folder), numbers))
    else:
        for number in numbers:
            _draw(folder, number)
    write_study_report(StudyResults(folder))


@lru_cache(maxsize=1)
def _planned(folder: Path) -> list[Planned]:
    return list(planned_figures(StudyResults(folder)))


def _draw(folder: Path, number: int) -> None:
    planned = _planned(folder)[number]
    with style.styled():
        style.save(planned.draw(), folder / "figures", planned.name)
