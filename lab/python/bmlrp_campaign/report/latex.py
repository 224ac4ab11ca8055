"""Tables for LaTeX. They need no package, and fit the line if graphicx is loaded."""

import hashlib
import re
from collections.abc import Iterator

from pylatexenc.latexencode import unicode_to_latex

from bmlrp_campaign.metrics import AIRTIME_PER_PACKET, Metric

from . import figures, methods, tallies
from .summary import SIGNIFICANT, Summary, Table
from .tables import alignment, wrapped

# What LaTeX sets without a package: Latin letters with the accents of its default encoding.
PLAIN = re.compile(
    r"[ -~\xa0-\xa9\xac-\xba\xbc-\xcf\xd1-\xdd\xdf-\xef\xf1-\xfd\N{EN DASH}"
    "ĆćČčĚěŁłŃńŇňŐőŒœŘřŚśŞşŠšŰűŹźŻżŽžĞğİı]*"
)
# Shrinks a box that is wider than the line or higher than the page.
FIT = r"""\ifdefined\resizebox
\ifdim\wd0>\linewidth\setbox0\hbox{\resizebox{\linewidth}{!}{\box0}}\fi
\ifdim\dimexpr\ht0+\dp0>.85\textheight\setbox0\hbox{\resizebox*{!}{.85\textheight}{\box0}}\fi
\fi\leavevmode\box0}%
"""
MAIN = ("delivery", "delay_p95_ms", "stretch", AIRTIME_PER_PACKET.column)


class Typesetter:
    """Text that LaTeX has no letters for becomes a picture, which `pictures` then holds."""

    def __init__(self) -> None:
        self.pictures: dict[str, bytes] = {}

    def _text(self, text: str) -> str:
        if not PLAIN.fullmatch(text):
            name = f"tables/text-{hashlib.sha256(text.encode()).hexdigest()[:10]}.pdf"
            if name not in self.pictures:
                self.pictures[name] = figures.lettering(text)
            folder = r"\ifdefined\bmlrpfolder\bmlrpfolder/\fi "
            return rf"\raisebox{{-.4em}}{{\includegraphics[height=1.4em]{{{folder}{name}}}}}"
        escaped: str = unicode_to_latex(text, unknown_char_warning=False)
        # Braces keep ligatures apart, and keep the line break above from reading [ or * as its own.
        escaped = re.sub(r"-(?=-)|[!?](?=`)|^(?=[\[*])", r"\g<0>{}", escaped)
        return escaped.replace("|", r"\textbar{}")

    def _tabular(self, comment: str, columns: str, header: list[str], rows: list[list[str]]) -> str:
        lines = [
            f"% {comment}",
            r"{\footnotesize\setlength{\tabcolsep}{3pt}%",
            rf"\setbox0\hbox{{\begin{{tabular}}{{{columns}}}",
            r"\hline\noalign{\smallskip}",
            " & ".join(header) + r" \\",
            r"\hline\noalign{\smallskip}",
            *(" & ".join(row) + r" \\" for row in rows),
            r"\hline",
            r"\end{tabular}}%",
        ]
        return "\n".join(lines) + "\n" + FIT

    def figures(self, table: Table, comment: str) -> str:
        """A table of numbers."""

        def figure(text: str) -> str:
            text = re.sub(r"(?<![\w.])-", "$-$", text).replace(SIGNIFICANT, r"\rlap{$^*$}")
            return text.replace(" ± ", r"\,$\pm$\,").replace("\N{EN DASH}", "--")

        sides = [side[0] for side in alignment(table)]
        header = [
            rf"\shortstack[{side}]{{" + r"\\".join(map(self._text, wrapped(title))) + "}"
            for side, title in zip(sides, table.header, strict=True)
        ]
        split = table.text_columns
        rows = [[*map(self._text, row[:split]), *map(figure, row[split:])] for row in table.rows]
        return self._tabular(comment, "".join(sides), header, rows)

    def prose(self, table: Table, comment: str) -> str:
        """A table of names and sentences, which are broken into lines."""

        def cell(text: str) -> str:
            # Word by word, so that one foreign word does not make a picture of the sentence.
            words = " ".join(map(self._text, text.split()))
            return r"\raggedright " + words.replace("::", r"::\allowbreak{}") + r"\strut"

        rows = [
            [
                rf"\parbox[t]{{{width}\linewidth}}{{{cell(text)}}}"
                for width, text in zip((0.32, 0.62), row, strict=True)
            ]
            for row in table.rows
        ]
        return self._tabular(comment, "ll", table.header, rows)


def _by_point(summary: Summary, metric: Metric) -> Table:
    """A row for each point of the sweep, and a column for each protocol."""
    campaign = summary.campaign
    names = [name.rpartition("::")[2] for name in campaign.sweep]
    rows: dict[tuple[str, ...], list[str]] = {}
    for group in summary.groups:
        point = tuple(setting.value for setting in group.cell.point)
        rows.setdefault(point, list(point)).append(summary.figure(group, metric.column))
    return Table([*names, *(row.label for row in campaign.rows)], list(rows.values()), len(names))


def _main(summary: Summary) -> Table:
    """As many measures as one column of a paper has room for."""
    ranked = sorted(summary.metrics, key=lambda metric: metric.column not in MAIN)
    table = summary.means([metric for metric in ranked if metric.plotted][: len(MAIN)])
    runs = table.text_columns
    if {row[runs] for row in table.rows} == {str(len(summary.campaign.runs))}:
        header, *rows = ([*row[:runs], *row[runs + 1 :]] for row in (table.header, *table.rows))
        return Table(header, rows, runs)
    return table


def files(summary: Summary) -> Iterator[tuple[str, bytes]]:
    """Each file's path in the output folder, and its contents."""
    setter, method = Typesetter(), methods.statistics(summary)
    yield "summary.tex", setter.figures(_main(summary), method).encode()
    yield "tables/setup.tex", setter.prose(methods.setup(summary), "The set-up").encode()
    yield "tables/metrics.tex", setter.prose(methods.definitions(summary), "The metrics").encode()
    for tally in tallies.tables(summary):
        yield f"tables/{tally.name}.tex", setter.figures(tally.table, tally.caption).encode()
    for metric in summary.metrics:
        table = _by_point(summary, metric) if summary.campaign.sweep else summary.means([metric])
        yield f"tables/{metric.file_name}.tex", setter.figures(table, method).encode()
    yield from setter.pictures.items()
