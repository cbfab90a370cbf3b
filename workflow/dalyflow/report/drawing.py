"""The look of all plots, and the few kinds of chart that they are made of."""

import io
import math
import re
import textwrap
import threading
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, font_manager, ticker
from matplotlib.figure import Figure
from matplotlib.text import Text

from dalyflow.arrays.types import Array
from dalyflow.report.language import Language
from dalyflow.report.numbers import shown
from dalyflow.system.files import write_text

# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000", "#F0E442")
BLUE, ORANGE, GREY, INK = COLOURS[0], COLOURS[1], "#A9B1BA", "#222B33"
_WIDTH, _LETTER, _LONGEST = 6.0, 0.082, 30
_one_at_a_time = threading.Lock()
_PLAIN, _language = Language(), ContextVar[Language]("language")

matplotlib.rcParams.update(
    {
        "text.parse_math": False,
        "svg.fonttype": "none",  # text stays text, and the browser finds a font for any script
        "svg.hashsalt": "dalyflow",
        "font.size": 10.5,
        "font.sans-serif": ["DejaVu Sans"],
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.axisbelow": True,
        "axes.titlesize": 10.5,
        "axes.titley": 1.0,
        "grid.color": "#E6E9EC",
        "legend.frameon": False,
        "xtick.major.size": 0,
        "ytick.major.size": 0,
    }
)


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    alternative: str
    """What it shows, for those who cannot see it."""
    figure: Any
    footnote: str = ""
    """It is drawn below the plot, so that the saved file has it too."""


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


@contextmanager
def in_language(language: Language) -> Iterator[None]:
    """For the plots that are drawn and saved inside. Margins follow from the labels, so `save` would be too late."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def words(text: str) -> str:
    return _language.get(_PLAIN).text(text)


def number(text: str) -> str:
    return _language.get(_PLAIN).number(text)


def label(text: str) -> str:
    return _shortened(words(text))


def _shortened(text: str) -> str:
    text = " ".join(text.splitlines()).replace("\t", " ")
    while _width(text) > _LONGEST:
        text = text.removesuffix("…")[:-1] + "…"
    return text


def wrapped(text: str) -> str:
    first, *rest = textwrap.wrap(words(text), _LONGEST) or [""]
    return "\n".join(map(_shortened, [first, *[" ".join(rest)] * bool(rest)]))


def canvas(
    height: float,
    left: float = 0.8,
    columns: int = 1,
    rows: int = 1,
    top: float = 0.15,
    bottom: float = 0.6,
    gap: float = 0.35,
    **shared: Any,
) -> tuple[Any, Any]:
    """Margins are in inches. Fixing them spares Matplotlib a second drawing."""
    figure = Figure((_WIDTH, height))
    margins = {
        "left": left / _WIDTH,
        "right": 0.96,
        "top": 1 - top / height,
        "bottom": bottom / height,
        "wspace": 0.12,
        "hspace": gap,
    }
    return figure, figure.subplots(rows, columns, gridspec_kw=margins, **shared)


def _short(tick: float) -> str:
    return f"{tick / 1e6:g}M" if abs(tick) >= 1e6 and tick % 1e4 == 0 else f"{tick:,.10g}".replace("-", "−")


def number_axis(axis: Any, title: str, ticks: int = 4) -> None:
    axis.set_major_locator(ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.FuncFormatter(lambda tick, _: number(_short(tick))))
    axis.grid(True)
    axis.set_label_text(title)


def date_axis(axes: Any) -> None:
    months = (axes.get_xlim()[1] - axes.get_xlim()[0]) / 30
    step = next((step for step in (1, 2, 3, 6) if months <= 6 * step), None)
    locator = dates.MonthLocator(range(1, 13, step)) if step else dates.YearLocator(int(months // 84) + 1)
    locator = dates.WeekdayLocator(interval=2) if months < 2 else locator
    axes.xaxis.set_major_locator(locator)
    in_digits = dates.DateFormatter("%Y-%m-%d" if months < 2 else "%Y-%m" if step else "%Y")
    axes.xaxis.set_major_formatter(in_digits if _language.get(_PLAIN).phrases else dates.ConciseDateFormatter(locator))


def span_with_zero(axes: Any, least: float, most: float, room: float) -> None:
    """Bars start at zero, and negative ones keep their length. `room` is the share of the span that is added."""
    least, most = min(least, 0), max(most, 0)
    axes.set_xlim(least * 1.05, most + room * (most - least) or 1)
    if least < 0:
        axes.axvline(0, color=INK, lw=0.8)


def stacked_on(before: Array, sizes: Array) -> Array:
    """Where each bar begins. Negative ones, as of an excess, go the other way from zero."""
    return np.asarray(np.where(sizes < 0, before.clip(max=0).sum(axis=0), before.clip(min=0).sum(axis=0)))


def rows_canvas(
    labels: Sequence[str], unit: str, columns: int = 1, top: float = 0.15, same_scale: bool = True
) -> tuple[Any, Any]:
    """One labelled row for each item, from the top down."""
    names = [wrapped(each) for each in labels]
    left = 0.25 + _LETTER * max(_width(line) for name in names for line in name.split("\n"))
    step = 0.38 if any("\n" in name for name in names) else 0.3 if len(names) < 12 else 0.24
    figure, axes = canvas(0.65 + top + step * len(names), left, columns, top=top, sharex=same_scale, squeeze=False)
    for index, each in enumerate(axes[0]):
        each.set_yticks(*((range(len(names)), names) if index == 0 else ([],)))
        each.set_ylim(len(names) - 0.4, -0.6)
        number_axis(each.xaxis, _shortened(unit) if columns > 1 else unit, 3 if columns > 1 else 4)
    return figure, axes[0]


def legend(figure: Any, handles: Sequence[Any], names: Sequence[str], columns: int = 2) -> None:
    figure.legend(
        handles, [label(name) for name in names], loc="upper center", ncols=columns, handlelength=1.2, columnspacing=1.2
    )


def bars(
    labels: Sequence[str],
    values: Sequence[float],
    unit: str,
    colours: Sequence[str] | str = BLUE,
    marks: Sequence[str] = (),
) -> Any:
    figure, (axes,) = rows_canvas(labels, unit)
    axes.barh(range(len(labels)), values, 0.7, color=colours)
    texts = [number(shown(value)) + (marks[row] if marks else "") for row, value in enumerate(values)]
    for row, (value, text) in enumerate(zip(values, texts, strict=True)):
        axes.annotate(text, (max(value, 0), row), (4, 0), textcoords="offset points", va="center", size=9.5)
    for_text, for_all = 0.05 + _LETTER * max(map(len, texts)), axes.get_position().width * _WIDTH
    span_with_zero(axes, min(values), max(values), max(0.3, for_text / (for_all - for_text)))
    return figure


def intervals(
    labels: Sequence[str], figures: Sequence[tuple[float, float, float]], unit: str, colours: Sequence[str]
) -> Any:
    figure, (axes,) = rows_canvas(labels, unit)
    rows = [row for row, each in enumerate(figures) if not math.isnan(each[1])]
    axes.hlines(
        rows, [figures[row][1] for row in rows], [figures[row][2] for row in rows], [colours[row] for row in rows], lw=2
    )
    axes.scatter([each[0] for each in figures], range(len(labels)), 30, colours, zorder=3)
    return figure


def waterfall(start: tuple[str, float], steps: Sequence[tuple[str, float]], end: str, unit: str) -> Any:
    figure, (axes,) = rows_canvas([start[0], *(name for name, _ in steps), end], unit)
    levels = [start[1] + sum(size for _, size in steps[:n]) for n in range(len(steps) + 1)]
    sizes = [levels[0], *(size for _, size in steps), levels[-1]]
    lefts = [0, *levels[:-1], 0]
    axes.barh(
        range(len(sizes)),
        sizes,
        0.7,
        left=lefts,
        color=[GREY, *(ORANGE if size > 0 else BLUE for _, size in steps), GREY],
    )
    for row, (left, size) in enumerate(zip(lefts, sizes, strict=True)):
        text = ("+" if size > 0 and 0 < row <= len(steps) else "") + number(shown(size))
        axes.annotate(text, (max(left, left + size), row), (4, 0), textcoords="offset points", va="center", size=9.5)
    axes.set_xlim(min(0, *levels), max(levels) * 1.3 or 1)
    return figure


@cache
def _fallback_fonts() -> list[str]:
    """A PNG has no browser to find letters that the default font lacks."""
    return sorted(
        {
            font.name
            for font in font_manager.fontManager.ttflist
            if re.search("CJK|Noto Sans|WenQuanYi|PingFang|Arial Unicode", font.name)
        }
    )[:40]


def _add_footnote(figure: Any, text: str) -> None:
    """The figure grows downwards, and all in it keeps its size."""
    lines = textwrap.wrap(words(text), 90)
    height, more = figure.get_figheight(), 0.1 + 0.16 * len(lines)
    kept, margins = height / (height + more), [axes.get_position() for axes in figure.axes]
    figure.set_figheight(height + more)
    for axes, box in zip(figure.axes, margins, strict=True):
        axes.set_position([box.x0, 1 - (1 - box.y0) * kept, box.width, box.height * kept])
    figure.text(0.02, 0.06 / (height + more), "\n".join(lines), size=8.5, va="bottom")


def save(plot: Plot, folder: Path, png: bool) -> str:
    """Write the plot's files, and return it as an element of a page."""
    folder.mkdir(exist_ok=True)
    with _one_at_a_time, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        for axes in plot.figure.axes:
            axes.set(xlabel=words(axes.get_xlabel()), ylabel=words(axes.get_ylabel()))
        if plot.footnote:
            _add_footnote(plot.figure, plot.footnote)
        text = io.StringIO()
        plot.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        if png:
            for each in plot.figure.findobj(Text):
                each.set_fontfamily(["DejaVu Sans", *_fallback_fonts()])
            plot.figure.savefig(folder / f"{plot.name}.png", dpi=300, metadata={"Software": None})
    svg = text.getvalue()[text.getvalue().index("<svg") :]
    write_text(folder / f"{plot.name}.svg", svg)
    return re.sub(r'<g id="[^"]*"', "<g", svg).replace("<svg ", '<svg aria-hidden="true" ', 1)
