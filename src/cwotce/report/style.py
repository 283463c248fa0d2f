"""What all figures share: colours, type, and saving."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from fontTools import subset
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from cwotce.disk import replacing

WIDTH = 7.2  # inches: two columns of a journal page
GREY = "#555555"
TREATED = "#332288"
BAND = "#E4EFE4"
MISSING_GLYPH = "Glyph .* missing"


class Look(NamedTuple):
    color: str
    marker: str


# Okabe and Ito's colours, then Tol's. Markers repeat the distinction for print in grey.
_BUILT_IN = {
    "cwot_ce": Look("#D55E00", "o"),
    "cwot_ce_mean": Look("#8C2D04", "h"),
    "cox_ttfe": Look("#0072B2", "s"),
    "win_ratio": Look("#009E73", "^"),
    "wlw": Look("#56B4E9", "D"),
    "negbin": Look("#CC79A7", "v"),
    "andersen_gill": Look("#882255", "P"),
    "joint_frailty": Look("#000000", "X"),
    "cwot_ce_ipcw": Look("#E69F00", "p"),
    "win_ratio_all": Look("#332288", "<"),
    "cwot_ce_pairwise": Look("#EE7733", "d"),
    "lwyy": Look("#44AA99", ">"),
    "omnibus": Look("#EE3377", "*"),
}
_OTHER_COLORS = ("#777777", "#AA4499", "#999933", "#661100", "#6699CC", "#117733", "#DDCC77")
_OTHER_MARKERS = ("o", "s", "^", "D", "v")

_SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # or every drawing searches for ticks above the panel
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.2,
    "text.parse_math": False,  # a $ in a label is a dollar
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
}


def looks(method_ids: Iterable[str]) -> dict[str, Look]:
    """A built-in method has the same look in every study; the others take theirs in order."""
    spare = map(Look, cycle(_OTHER_COLORS), cycle(_OTHER_MARKERS))
    return {name: _BUILT_IN.get(name) or next(spare) for name in dict.fromkeys(method_ids)}


@contextmanager
def styled() -> Iterator[None]:
    with mpl.rc_context(mpl.rcParamsDefault), mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        yield


def short(text: str, width: int = 44) -> str:
    """One line that keeps both ends, where the ids of a grid differ."""
    return text if len(text) <= width else f"{text[: width // 3]}…{text[-(2 * width // 3) :]}"


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(short(text, 3 * width - 6), width)


def label_rows(axes: Axes, names: list[str]) -> None:
    """Name rows 0, 1, … from the top down."""
    if len(axes.get_shared_y_axes().get_siblings(axes)) > 1 and not _is_leftmost(axes):
        axes.yaxis.set_visible(False)  # its ticks show nothing, and are slow to make
        return
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def _is_leftmost(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is None or place.is_first_col()


def segments(axes: Axes, rows: ArrayLike, left: ArrayLike, right: ArrayLike, **look: Any) -> None:
    """What `hlines` draws, as one broken line, which is many times quicker to save."""
    y, left, right, gap = np.broadcast_arrays(rows, left, right, np.nan)
    x = np.column_stack((left, right, gap)).ravel()
    axes.plot(x, y.repeat(3), solid_capstyle="butt", **look)


def shade_rows(axes: Axes, count: int) -> None:
    bands = [
        [(0, row - 0.5), (1, row - 0.5), (1, row + 0.5), (0, row + 0.5)]
        for row in range(1, count, 2)
    ]
    across = axes.get_yaxis_transform()
    shading = PolyCollection(bands, color="#000000", alpha=0.04, linewidth=0, transform=across)
    axes.add_collection(shading, autolim=False)


def add_legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Above the panels, in as many columns as fit. The figure grows to make room."""
    names = [short(name) for name in entries]
    fitting = int(figure.get_figwidth() / (0.55 + 0.068 * max(map(len, names))))
    columns = max(min(fitting, len(names)), 1)
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(names) // columns))
    figure.legend(list(entries.values()), names, loc="outside upper center", ncols=columns)


def attribution_key() -> dict[str, Patch]:
    return {"Neutralised to 0.5": Patch(color=GREY), "Shapley": Patch(fc="white", ec=GREY)}


def panels(count: int, columns: int, height: float, **shared: Any) -> tuple[Figure, list[Axes]]:
    """`count` panels, each row of them `height` inches high."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure((WIDTH, 0.35 + rows * height))
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    return figure, grid[:count]


def image(figure: Figure) -> bytes:
    """For a page: a PNG, or an SVG if our font lacks letters that a browser may have."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", MISSING_GLYPH)
        figure.savefig(content := io.BytesIO(), format="png")
        if any(re.match(MISSING_GLYPH, str(warning.message)) for warning in caught):
            figure.savefig(content := io.BytesIO(), format="svg", metadata={"Date": None})
    return content.getvalue()


def save(figure: Figure, folder: Path, name: str) -> None:
    # Laid out once: a figure that still has a layout engine is drawn twice for each file.
    FigureCanvasAgg(figure)  # whose measures of text then serve the layout and the PNG
    figure.set_dpi(_SETTINGS["savefig.dpi"])
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        with replacing(folder / f"{name}.png") as temporary:
            figure.savefig(temporary, format="png", pil_kwargs={"compress_level": 3})
        with replacing(folder / f"{name}.pdf") as temporary, _embedding_only_outlines():
            figure.savefig(temporary, format="pdf", metadata={"CreationDate": None})


@contextmanager
def _embedding_only_outlines() -> Iterator[None]:
    """Leave out a font's rules for placing letters, which a PDF has no more use for.

    Trimming them takes half the time of saving one, and matplotlib has no setting for it.
    """

    def load_outlines(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        for table in {"GDEF", "GPOS", "GSUB", "MATH", "kern"}.intersection(font.keys()):
            del font[table]
        return font

    load_font, subset.load_font = subset.load_font, load_outlines
    try:
        yield
    finally:
        subset.load_font = load_font
