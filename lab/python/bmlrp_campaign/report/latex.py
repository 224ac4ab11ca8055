"""Tables and figures for LaTeX. Tables need no package, and fit the line if graphicx is loaded."""

import hashlib
import re
from collections.abc import Iterable

from pylatexenc.latexencode import unicode_to_latex

from .figures import Plot, lettering
from .summary import NO_VALUE, SIGNIFICANT, Entry, Table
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
\fi\noindent\box0}%
"""
FOLDER = r"\ifdefined\bmlrpfolder\bmlrpfolder/\fi "


class Typesetter:
    """Text that LaTeX has no letters for becomes a picture, which `pictures` then holds."""

    def __init__(self) -> None:
        self.pictures: dict[str, bytes] = {}

    def _text(self, text: str) -> str:
        if not PLAIN.fullmatch(text):
            name = f"tables/text-{hashlib.sha256(text.encode()).hexdigest()[:10]}.pdf"
            if name not in self.pictures:
                self.pictures[name] = lettering(text)
            return rf"\raisebox{{-.4em}}{{\includegraphics[height=1.4em]{{{FOLDER}{name}}}}}"
        escaped: str = unicode_to_latex(text, unknown_char_warning=False)
        # Braces keep ligatures apart, and keep the line break above from reading [ or * as its own.
        escaped = re.sub(r"-(?=-)|[!?](?=`)|^(?=[\[*])", r"\g<0>{}", escaped)
        return escaped.replace("|", r"\textbar{}")

    def _words(self, text: str) -> str:
        """Word by word, so that one foreign word does not make a picture of the sentence."""
        return " ".join(map(self._text, text.split()))

    def _tabular(
        self, columns: str, header: list[str], rows: list[list[str]], feet: Iterable[str] = ()
    ) -> str:
        lines = [
            r"{\footnotesize\setlength{\tabcolsep}{3pt}%",
            rf"\setbox0\hbox{{\begin{{tabular}}{{{columns}}}",
            r"\hline\noalign{\smallskip}",
            " & ".join(header) + r" \\",
            r"\hline\noalign{\smallskip}",
            *(" & ".join(row) + r" \\" for row in rows),
            r"\hline",
            *feet,
            r"\end{tabular}}%",
        ]
        return "\n".join(lines) + "\n" + FIT

    def _figures(self, table: Table) -> str:
        """A p-value stands below its figure, and the reason for a dash at the foot."""
        letters: dict[str, str] = {}

        def figure(text: str) -> str:
            if text == NO_VALUE and (reason := _note(text)):
                letter = letters.setdefault(reason, chr(ord("a") + len(letters)))
                return rf"--\rlap{{$^{letter}$}}"
            text = re.sub(r"(?<![\w.])-", "$-$", text).replace(SIGNIFICANT, r"\rlap{$^*$}")
            return text.replace(" ± ", r"\,$\pm$\,").replace(NO_VALUE, "--")

        def test(text: str) -> str:
            note = re.sub(r"^p [<=] [\d.]+", r"$\g<0>$", "" if text == NO_VALUE else _note(text))
            return note and rf"{{\scriptsize {note}}}"

        sides = [side[0] for side in alignment(table)]
        header = [
            rf"\shortstack[{side}]{{" + r"\\".join(map(self._text, wrapped(title))) + "}"
            for side, title in zip(sides, table.header, strict=True)
        ]
        split, rows = table.text_columns, []
        for row in table.rows:
            rows.append([*map(self._text, row[:split]), *map(figure, row[split:])])
            if any(tests := list(map(test, row))):
                rows.append(tests)
        feet = [
            rf"\multicolumn{{{len(sides)}}}{{l}}{{\scriptsize $^{letter}$\,{reason}}} \\"
            for reason, letter in letters.items()
        ]
        return self._tabular("".join(sides), header, rows, feet)

    def figures(self, parts: Iterable[Table], caption: str) -> str:
        """Tables of numbers, one below the other."""
        return _comment(caption) + "\\par\\medskip\n".join(map(self._figures, parts))

    def prose(self, table: Table, caption: str) -> str:
        """A table of names and sentences, which are broken into lines."""

        def cell(text: str, width: float) -> str:
            words = self._words(text).replace("::", r"::\allowbreak{}")
            return rf"\parbox[t]{{{width}\linewidth}}{{\raggedright {words}\strut}}"

        # A column of a paper has room for two.
        rows = [
            [cell(name, 0.32), cell("; ".join(filter(None, rest)), 0.62)]
            for name, *rest in table.rows
        ]
        header = [table.header[0], "; ".join(table.header[1:])]
        return _comment(caption) + self._tabular("ll", header, rows)

    def plot(self, plot: Plot) -> str:
        """A figure with its caption."""
        lines = [
            r"\begin{figure}\centering",
            rf"\includegraphics{{{FOLDER}plots/{plot.name}.pdf}}",
            rf"\caption{{{self._words(f'{plot.title}. {plot.caption}')}}}",
            rf"\label{{fig:{plot.name}}}",
            r"\end{figure}",
        ]
        return "\n".join(lines) + "\n"


def _note(text: str) -> str:
    return text.note if isinstance(text, Entry) else ""


def _comment(text: str) -> str:
    return f"% {' '.join(text.split())}\n"
