"""What goes into a paper: intervals, marks, figures, and tables in a real LaTeX."""

import re
import textwrap

import pytest

from bmlrp_campaign import job
from bmlrp_campaign.report import courses, figures, files, methods
from bmlrp_campaign.report.estimates import Estimate, corrected, estimate
from bmlrp_campaign.report.summary import Group
from bmlrp_campaign.store import Result
from campaign_support import load, standin, summary_of
from programs import run, tool


def test_an_interval_stays_within_what_the_metric_can_be():
    value = estimate([1, 1, 0.7], 0, 1)
    assert value.interval == (pytest.approx(0.9 - 0.4303, abs=1e-4), 1)
    assert value.text() == "0.900 [0.470, 1.000]"
    assert estimate([0.5, 0.51, 0.52], 0, 1).text() == "0.510 ± 0.025"


def test_significance_allows_for_the_number_of_comparisons():
    # At its own margin, a mean has a p of 0.05.
    assert Estimate(2, 2, 5).p_value == pytest.approx(0.05)
    # The sign test gives 1/32, 1/16 and 1/16. Holm multiplies by 3, 2 and 1, and keeps the order.
    six, five = estimate([1] * 6), estimate([1] * 5)
    assert corrected({"a": five, "b": six, "c": five}) == {"b": 3 / 32, "a": 1 / 8, "c": 1 / 8}
    zeros = estimate([0, 0])
    assert corrected({"a": zeros, "b": zeros, "one run": estimate([1])}) == {"a": 1, "b": 1}


def test_runs_weigh_the_same_in_a_distribution_and_a_course():
    def result(delays, delivery):
        tables = {
            job.DELAYS: {"percent": "0,50,100", "delay_ms": delays},
            job.SERIES: {"start_s": "0,1,2", "end_s": "1,2,3", "delivery": delivery},
        }
        return Result("ok", tables=tables)

    group = Group(
        None, {1: result("1,2,4", ",1,1"), 2: result("3,5,6", ",0,"), 3: result(",,", ",,")}
    )
    assert courses.distribution(group) == ([1, 2, 3, 4, 5, 6], [0, 0.25, 0.25, 0.5, 0.75, 1])
    assert courses.course(group, "delivery") == ([1.5, 2.5], [0.5, 1])


def test_a_letter_that_no_font_has_is_named(monkeypatch):
    monkeypatch.setattr(figures, "_installed", list)
    assert figures.font_warnings(["BMLRP Маршрут"]) == []
    assert "the plots lack 路," in figures.font_warnings(["a路"])[0]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("paper")
    standin(tmp_path)
    text = """
        program: .
        protocols: [bmlrp, {protocol: aodv, label: 'Маршрут_50% $x$'},
                    {protocol: olsr, label: Über}]
        baseline: 'Маршрут_50% $x$'
        runs: 3
    """
    text = textwrap.dedent(text) + f"sweep: {{flows: {list(range(1, 25))}}}"

    def values(run):
        delivery = (
            0.9
            if run.cell.row.protocol == "olsr"
            else 0.5 + run.number * len(run.cell.row.label) / 1e5
        )
        return {
            "delivery": str(delivery),
            "stretch": str(run.number),
            "delay_p95_ms": "" if run.cell.row.protocol == "olsr" else "1",
            "radio": "p",
            "flows": run.cell.point[0].value,
        }

    summary = summary_of(load(tmp_path, text), tmp_path, values)
    files.write(summary, tmp_path)
    return summary


def test_the_report_states_its_set_up_and_marks_what_is_significant(written):
    setup = dict(methods.setup(written).rows)
    assert setup["Radio"] == "802.11p, 6 Mb/s in 10 MHz"
    assert setup["Flows"].startswith("{1; 2; 3;")
    assert ["*" in row[3] for row in written.means().rows[:3]] == [False, False, True]
    delay = (written.store.output / "tables/delay_p95_ms.tex").read_text()
    assert r"--\rlap{$^a$}" in delay and r"$^a$\,not measured" in delay
    assert "$p < 0.001$" in (written.store.output / "tables/differences.tex").read_text()
    assert "the fewest hops" in (written.store.output / "tables/metrics.tex").read_text()


def test_tables_and_figures_fit_a_column_in_latex(written):
    folder = written.store.output
    tables = ("summary", "tables/setup", "tables/metrics", "tables/delivery")
    tables += ("tables/differences", "tables/stretch-difference", "tables/builds")
    (folder / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}"
        r"\setlength{\textwidth}{516pt}\setlength{\columnsep}{12pt}\begin{document}"
        + "".join(rf"\begin{{table}}\centering\input{{{name}}}\end{{table}}" for name in tables)
        + r"\input{plots/delivery-difference}\clearpage\parindent=240pt\input{tables/all-means}"
        + r"\par\noindent\includegraphics{plots/delivery}\end{document}"
    )
    log = run(tool("pdflatex"), "-halt-on-error", "paper.tex", cwd=folder, errors="replace").stdout
    assert not re.search("Overfull|too large|Missing character", log)
    plot = (folder / "plots/delivery.pdf").read_bytes()
    assert b"/FontFile2" in plot and b"/Type3" not in plot
