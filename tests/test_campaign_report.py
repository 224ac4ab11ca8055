"""The statistics, and the files made from them."""

import html
import re

import pytest

from bmlrp_campaign.report import files, tables
from bmlrp_campaign.report.estimates import estimate
from campaign_support import load, rows, standin, summary_of


def test_the_interval_is_students():
    # The standard error is sqrt(2.5 / 5), and t is 2.776 for 4 degrees of freedom.
    value = estimate([1, 2, 3, 4, 5])
    assert (value.mean, value.margin) == (3, pytest.approx(2.776 * 0.5**0.5, rel=1e-3))
    assert estimate([4]).margin is None
    assert estimate([]) is None


def test_figures_do_not_round_a_loss_or_an_endless_wait_away():
    assert estimate([0.9996]).text() == "0.9996"
    assert estimate([5, float("inf")]).text() == "inf"


def test_differences_are_paired_by_run_and_point(tmp_path):
    standin(tmp_path)
    campaign = load(
        tmp_path,
        "program: .\nprotocols: [aodv, bmlrp]\nsweep: {flows: [1, 2]}\nruns: 4",
    )

    def values(run):
        aodv, flows = run.cell.row.protocol == "aodv", int(run.cell.point[0].value)
        if run.number == (1 if aodv else 3):
            return None
        return {"stretch": str(run.number**2 * flows + aodv * flows)}

    assert summary_of(campaign, tmp_path, values).differences().rows == [
        ["1", "AODV", "2", "+1.000 ± 0.000"],
        ["2", "AODV", "2", "+2.00 ± 0.00"],
    ]


def test_labels_stay_text(tmp_path):
    script, formula, tex = "<script>x()</script>", '=1+1,"a"', r"[_$\bad{%&#~^$ a--b|"
    standin(tmp_path)
    entries = "".join(f"- {{protocol: aodv, label: '{n}'}}\n" for n in (script, formula, tex))
    text = f"program: .\ntitle: '{script}'\nsweep: {{flows: [1, 2]}}\nprotocols:\n{entries}"
    summary = summary_of(load(tmp_path, text), tmp_path, lambda run: {"stretch": "-1"})
    (tmp_path / "plots").mkdir()
    for name in ("delivery.pdf", "delivery.csv", "mine.pdf"):
        (tmp_path / "plots" / name).touch()

    files.write(summary, tmp_path)

    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    assert f"<h1>{html.escape(script)}</h1>" in page
    assert {link.split(":")[0] for link in re.findall(r'(?:src|href)="([^#].*?)"', page)} == {
        "data"
    }
    results = rows(tmp_path / "results.csv")
    assert [row["label"] for row in results[:3]] == [script, "'" + formula, tex]
    assert results[0]["stretch"] == "-1"
    assert rows(tmp_path / "tables/differences.csv")[0]["label"] == "'" + formula
    assert (
        r"{}[\_\${\textbackslash}bad\{\%\&\#{\textasciitilde}{\textasciicircum}\$ a-{}-b\textbar{}"
        in (tmp_path / "summary.tex").read_text()
    )
    assert r"a--b\|" in tables.markdown(summary.means())
    assert {path.name for path in (tmp_path / "plots").iterdir()} == {
        *(
            f"stretch{part}.{kind}"
            for part in ("", "-difference")
            for kind in ("pdf", "tex", "csv")
        ),
        "mine.pdf",
    }
