"""Name the points of a scatter plot without covering each other."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from cwotce.report.style import GREY, short

_SIZE = 7


def label_points(axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """Put each name at the nearest free place, with a line to its point if that is far."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    unit, frame = figure.dpi / 72, axes.get_window_extent()
    pixels = [axes.transData.transform(point) for point in points]
    taken = [Bbox([pixel - 4 * unit, pixel + 4 * unit]) for pixel in pixels]
    for point, (x, y), name in zip(points, pixels, names, strict=True):
        text = short(name, 24)
        width, height = 0.66 * _SIZE * len(text) + 2, _SIZE + 2
        for reach, turn in (
            (r, t) for r in range(6, 120, 7) for t in (1, 5, 11, 7, 0, 6, 2, 10, 4, 8)
        ):
            across, up = math.cos(turn * math.pi / 6), math.sin(turn * math.pi / 6)
            dx, dy = reach * across + math.copysign(width / 2, across), (reach + height / 2) * up
            box = Bbox.from_bounds(
                x + (dx - width / 2) * unit,
                y + (dy - height / 2) * unit,
                width * unit,
                height * unit,
            )
            if (
                frame.contains(*box.p0)
                and frame.contains(*box.p1)
                and not box.count_overlaps(taken)
            ):
                taken.append(box)
                line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "shrinkA": 0}
                axes.annotate(
                    text, point, (dx, dy), textcoords="offset points", ha="center", va="center",
                    fontsize=_SIZE, arrowprops=line if reach > 6 else None, in_layout=False,
                    bbox={"color": "white", "alpha": 0.7, "pad": 0},
                )  # fmt: skip
                break
