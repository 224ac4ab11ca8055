"""What all plots share: the size of a paper's column, fonts for any script, and the rows' looks."""

import contextlib
import functools
import io
import logging
import textwrap
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bmlrp_campaign.config import Row
from bmlrp_campaign.metrics import Metric

from .tidy import Record

WIDTH = 3.48  # inches: one column of an IEEE page
SMALL_SHARE = 0.1
# Matplotlib brings this Times along. Its default, DejaVu Sans, takes far longer to embed in a PDF.
FONT = "STIXGeneral"
STYLE: dict[str, Any] = {
    "text.parse_math": False,  # A label may hold $ signs.
    "font.size": 8,
    "legend.fontsize": 7.5,
    "svg.hashsalt": "bmlrp",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
}
# Marker and dashes tell the rows apart; colour only helps.
MARKERS = "os^DvPX<>h"
DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
COLOURS = ("#000000", "#0072b2", "#d55e00", "#007a5a", "#a8508a", "#9a6a00", "#555555")
BOUND = {
    "color": "0.45",
    "marker": "*",
    "markerfacecolor": "0.45",
    "markersize": 7,
    "linestyle": (0, (1, 2)),
}


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    pdf: bytes
    svg: bytes
    records: Sequence[Record]  # the numbers that it shows
    caption: str  # what a paper must say beyond the title
    table: str = ""  # the name of a table with the same numbers


def look(index: int, row: Row) -> dict[str, Any]:
    colour = COLOURS[index % len(COLOURS)]
    return {
        "color": colour,
        "marker": MARKERS[index % len(MARKERS)],
        "markerfacecolor": "white" if index else colour,
        "markersize": 4,
        "linestyle": DASHES[index % len(DASHES)],
        "linewidth": 1.1,
    } | (BOUND if row.is_bound else {})


@functools.cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@functools.cache
def _installed() -> list[font_manager.FontEntry]:
    """The upright fonts, plain ones first. Matplotlib's own list may be older than they are."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    usable = (
        f
        for f in manager.ttflist
        if _letters(f.fname) and f.style == "normal" and "Last Resort" not in f.name
    )
    return sorted(
        usable,
        key=lambda f: (
            not _has_truetype_outlines(f.fname),
            f.weight not in (400, "normal"),
            "Sans" not in f.name,
            "Mono" in f.name,
            f.name,
        ),
    )


def fonts_for(texts: Iterable[str]) -> tuple[list[str], str]:
    """The fonts that show `texts`, and the letters that none has."""
    visible = {ord(c) for text in texts for c in text if unicodedata.category(c)[0] not in "CZ"}
    families, lacking = [FONT], visible - _letters(font_manager.findfont(FONT))
    for font in _installed() if lacking else ():
        if lacking & _letters(font.fname):
            families.append(font.name)
            lacking -= _letters(font.fname)
        if not lacking:
            break
    return families, "".join(map(chr, sorted(lacking)))


def _is_truetype(family: str) -> bool:
    return _has_truetype_outlines(
        font_manager.findfont(font_manager.FontProperties(family=[family]))
    )


@functools.cache
def _has_truetype_outlines(path: str) -> bool:
    table = FT2Font(path).get_sfnt_table("maxp")
    return table is not None and table["maxPoints"] > 0


@contextlib.contextmanager
def styled(texts: Iterable[str]) -> Iterator[None]:
    families, _ = fonts_for(texts)
    # Publishers want Type 42, which holds only TrueType outlines. Any others need Type 3.
    kind = 42 if all(map(_is_truetype, families)) else 3
    style: Any = STYLE | {"font.family": families, "pdf.fonttype": kind}
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with warnings.catch_warnings(), mpl.rc_context(style):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The report names them once.
        yield


def font_warnings(texts: Iterable[str]) -> list[str]:
    families, lacking = fonts_for(texts)
    found = [
        f"{family} has no TrueType outlines, so the plots have Type 3 fonts, which some publishers"
        " refuse; install a TrueType font for those letters, such as Debian's fonts-droid-fallback"
        for family in families
        if not _is_truetype(family)
    ]
    advice = "install one, such as Debian's fonts-noto, and run again"
    return found + ([f"the plots lack {lacking}, for no font has it; {advice}"] if lacking else [])


def blank(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots()


def add_legend(figure: Figure, handles: Sequence[Any], names: Iterable[str]) -> None:
    """Above the axes, which keep their height."""
    labels = [textwrap.fill(name, 24) for name in names]
    longest = max(
        sum(1 + (unicodedata.east_asian_width(c) == "W") for c in line)
        for label in labels
        for line in label.splitlines()
    )
    columns = max(1, min(len(labels), 56 // (longest + 7)))
    lines = -(-len(labels) // columns) * max(label.count("\n") + 1 for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.16 * lines)
    figure.legend(
        handles,
        labels,
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        handlelength=2.6,
        columnspacing=1.2,
    )


def widen(axes: Axes, side: str, values: Iterable[float]) -> None:
    """A logarithmic axis where one protocol's values would flatten all others."""
    finite = [value for value in values if abs(value) < float("inf")]
    if finite and min(finite) > 0 and max(finite) > 30 * min(finite):
        axes.set(**{f"{side}scale": "log"})
        axis = axes.xaxis if side == "x" else axes.yaxis
        (axes.set_xlim if side == "x" else axes.set_ylim)(min(finite) / 2)
        axis.set_major_locator(LogLocator())
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def confine(axes: Axes, side: str, metric: Metric, whole: bool = True) -> None:
    """Keeps an axis to what the metric can be. If `whole`, a share's goes up to 1 unless tiny."""
    first, last = axes.dataLim.intervalx if side == "x" else axes.dataLim.intervaly
    if first < metric.least - 1e-9 or last > metric.most + 1e-9:
        return  # A script means something else by the column, such as per cent.
    limits = axes.set_xlim if side == "x" else axes.set_ylim
    low, high = axes.get_xlim() if side == "x" else axes.get_ylim()
    if whole and metric.most == 1 and high > SMALL_SHARE:
        # The margin below grows with the axis; a log axis has its own.
        low, high = min(low - 0.04 * max(1 - high, 0) * (low > 0.04), 0.99), 1
    limits(max(low, metric.least), min(high, metric.most))
    for line in axes.lines:
        if line.get_marker() in (*MARKERS, BOUND["marker"]):
            line.set(clip_on=False, in_layout=False)  # A mark on the edge stays whole.


def _saved(figure: Figure, kind: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=kind, metadata={"CreationDate" if kind == "pdf" else "Date": None})
    figure.set_layout_engine("none")  # The layout is slow, and once is enough.
    return data.getvalue()


def finish(
    figure: Figure, name: str, title: str, records: Sequence[Record], caption: str, table: str = ""
) -> Plot:
    return Plot(name, title, _saved(figure, "pdf"), _saved(figure, "svg"), records, caption, table)


def lettering(text: str) -> bytes:
    """A PDF of one line of text, 1.4 times as high as its type, with the baseline at 0.4."""
    with styled([text]):
        figure = Figure(figsize=(1, 14 / 72))
        line: Artist = figure.text(0, 0.4 / 1.4, text, fontsize=9)
        figure.set_figwidth(line.get_window_extent().width / figure.dpi + 0.01)
        return _saved(figure, "pdf")
