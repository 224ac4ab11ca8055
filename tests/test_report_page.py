"""report.html in a real browser, at the widths of a laptop and a phone."""

import shutil

import pytest

from bmlrp_campaign import config
from bmlrp_campaign.metrics import NS3
from bmlrp_campaign.recall import recall
from bmlrp_campaign.report import files
from bmlrp_campaign.report.summary import Summary
from bmlrp_campaign.store import Store
from browser import LAPTOP, PHONE, overflows
from campaign_support import load, rows, standin, summary_of
from programs import RELEASES

LABEL = "<i>x</i> & a_label_that_is_far_too_long_for_one_line_of_a_phone"
WIDTHS = pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    standin(folder)
    campaign = load(
        folder,
        f"program: .\nprotocols: [bmlrp, {{protocol: aodv, label: '{LABEL}'}}, hwmp]\nruns: 3\n"
        "parameters: {fillArp: true, tuneMac: true}\nsweep: {packetSize: [64, 512]}",
    )

    def values(run):
        protocol = run.cell.row.protocol
        received = 90 + run.number if protocol != "aodv" else 20 + 2 * run.number
        # Metrics without plots widen the tables, and take no time to draw.
        return {m.column: str(12345.678 * run.number) for m in NS3 if not m.plotted} | {
            "delivery": str(received / 100),
            "connected_share": "" if protocol == "hwmp" else "1",
            "sent": "100",
            "received": str(received),
            "losses": f"no-route:{99 - received};<b>:1",
            "airtime_breakdown": "ack:1;data-unicast:2",
        }

    files.write(summary_of(campaign, folder, values), folder)
    # The page must need none of the files beside it.
    (folder / "elsewhere").mkdir()
    shutil.copy(folder / "report.html", folder / "elsewhere")
    return folder


@pytest.fixture
def report(folder):
    return folder / "elsewhere/report.html"


@WIDTHS
def test_the_first_screen_has_the_result(report, visit, viewport):
    page = visit(report, viewport=viewport)
    table, sentences = page.locator("#table-summary table"), page.locator(".verdicts li")
    for part in (table, sentences.last):
        box = part.bounding_box()
        assert box["y"] + box["height"] <= viewport["height"]
    assert table.locator(".behind").all_inner_texts() == ["0.240 ± 0.050*"] * 2
    assert table.locator(".place").last.inner_text() == "At packet size 512 bytes"
    assert sentences.all_inner_texts()[1:] == [
        f"{LABEL} is behind BMLRP in delivery.",
        "HWMP is the same as BMLRP in delivery.",
    ]
    assert "Too few runs to tell. With 3 runs" in page.locator("#result").inner_text()
    assert not page.locator("i, b, script").count()
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert not overflows(page)


def test_the_contents_lead_to_every_section(report, visit):
    page = visit(report)
    links, headings = page.get_by_role("navigation").get_by_role("link"), page.locator("h2")
    assert links.all_inner_texts() == headings.all_inner_texts()
    assert links.all_inner_texts()[:2] == ["Why packets were lost", "Airtime by kind of frame"]
    for link, heading in zip(links.all(), headings.all(), strict=True):
        link.click()
        assert 0 <= round(heading.bounding_box()["y"]) < LAPTOP["height"]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_every_plot_and_table_offers_its_files(folder, report, visit):
    page = visit(report)
    offered = """parts => parts.map(part => [...part.querySelectorAll("a[download]")]
        .map(link => link.download.split(".").pop()).slice(0, 3).join())"""
    assert set(page.locator("figure").evaluate_all(offered)) == {"pdf,tex,csv"}
    assert (
        page.locator(".sheet").evaluate_all(offered) == ["tex,csv"] * page.locator("table").count()
    )
    for part, text, path in (
        ("#plot-losses", "PDF", "plots/losses.pdf"),
        ("#plot-delivery", "LaTeX table", "tables/delivery.tex"),
        ("#table-differences", "LaTeX", "tables/differences.tex"),
        ("#table-summary", "CSV", "summary.csv"),
    ):
        with page.expect_download() as download:
            page.locator(part).get_by_role("link", name=text, exact=True).click()
        assert download.value.path().read_bytes() == (folder / path).read_bytes()
    first = rows(folder / "summary.csv")[0]
    assert (first["label"], first["packet_size"], first["mean"]) == ("BMLRP", "64", "0.92")


def test_a_wide_table_keeps_its_row_names_in_view(report, visit):
    page = visit(report, viewport=PHONE)
    table = page.locator("#table-all-means")
    scroller = table.locator(".scroll")
    scroller.scroll_into_view_if_needed()
    assert scroller.evaluate("box => (box.scrollLeft = 1e6, box.scrollLeft)") > PHONE["width"]
    on_top = """part => {
        const box = part.getBoundingClientRect();
        return document.elementFromPoint(box.x + 3, box.y + box.height / 2) === part;
    }"""
    for name in (table.get_by_text("HWMP").last, table.get_by_text("At packet size 512")):
        assert name.evaluate(on_top)
    assert table.locator("td").last.evaluate(on_top)


def test_tests_and_the_reasons_for_dashes_need_no_hovering(report, visit):
    page = visit(report, viewport=PHONE)
    differences = page.locator("#table-differences")
    assert differences.locator("small").all_inner_texts()[:2] == ["p < 0.001", "same in every run"]
    assert "t-test paired by run" in differences.inner_text()
    assert "\N{EN DASH} not measured" in page.locator("#table-all-means td").all_inner_texts()


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_releases_stored_runs_open_with_their_result(tmp_path, visit, release, monkeypatch):
    monkeypatch.setattr(files.gallery.plots, "draw", lambda *_: [])  # The release tests draw them.
    study = shutil.copytree(release / "campaign", tmp_path / "study")
    campaign, store = config.load(study / "study.yaml", to_run=False), Store(study / "study")
    files.write(Summary(campaign, recall(campaign, store).runs, store), store.output)

    page = visit(store.output / "report.html", viewport=PHONE)

    labels = {row["label"] for row in rows(release / "campaign/study/results.csv")}
    assert set(page.locator(".verdicts strong").all_inner_texts()) == labels
    assert page.locator("#table-summary td").first.inner_text().startswith("1.000")
    assert not overflows(page)
