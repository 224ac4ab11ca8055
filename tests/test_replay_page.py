"""The replay's page in a real browser, on small recordings that are written out here."""

import re
from urllib.parse import parse_qs

import pytest
from playwright.sync_api import expect

from bmlrp_campaign.replay import page
from browser import PHONE, overflows
from programs import ROOT

HOSTILE = "</script><i>A&B, #1"
# Node 1 leaves the line between 12 and 13 s. Node 4 is switched off at 15 s.
PATHS = [[[0, x, y, 0]] for x, y in [(0, 0), (200, 0), (400, 0), (200, -100), (600, 0)]]
PATHS[1] += [[12, 200, 0, 0], [13, 200, 400, 0]]
NODES = [{"path": path, "on": [[0, 15 if i == 4 else 24]]} for i, path in enumerate(PATHS)]
AREA = (-100, -200, 700, 500)
FIXED = f"area={','.join(map(str, AREA))}"
BLUE, GREEN, RED, PURPLE = (0, 114, 178), (0, 135, 95), (213, 94, 0), (181, 101, 160)


def packet(sent, way, destination, arrives=True):
    """A packet whose hops take 1 ms each."""
    hops = [[round(sent + i / 1000, 3), way[i - 1], way[i]] for i in range(1, len(way))]
    return [sent, way[0], destination, hops[-1][0] if arrives else None, hops]


def entry(label, packets, **further):
    run = {"format": 2, "range": 250, "warmup": 10, "end": 23, "nodes": NODES, "levels": []}
    run |= {"packets": packets, "airtime": [[10, 1], [20, 1.09], [23, 5]]}
    return {"label": label, "duration": 10, "run": run | further}


ENTRIES = [
    entry(
        "BMLRP",
        [*(packet(sent, [0, 3, 2], 2) for sent in (11, 11.99, 14)), packet(16, [3, 2], 4, False)],
        flows=[0, 0, 0, 1],
        losses=[[3, 16.02, 2, "retry-limit", [4]]],
        upperHops=[[1, 1]],
        identifiers=[0x60000001, 0x80000000, 0x70000000, 0, 0xC0000000],
        levels=[[2, 0, 0, [1, 3]], [3, 0, 1, [2]], [3, 0, 2, [2]], [14, 0, 0, [3]]],
    ),
    entry(
        HOSTILE,
        [
            packet(11, [0, 1, 2], 2),
            packet(11.99, [0, 1], 2, False),
            packet(14, [0], 2, False),
            packet(16, [3], 4, False),
        ],
        flows=[0, 0, 0, 1],
        losses=[
            [1, 12, 1, "no-route", []],
            [2, 14.03, 0, "retry-limit", [1]],
            [3, 16, 3, "no-route", []],
        ],
    ),
    entry("TCP", [packet(11.5, [0, 1, 2], 2)], flows=[0], losses=[]),
]


@pytest.fixture
def show(tmp_path, visit):
    def open_replay(fragment, entries=ENTRIES, **options):
        (tmp_path / "replay.html").write_bytes(page.render(HOSTILE, "run 1", entries))
        return visit(tmp_path / "replay.html", fragment, **options)

    return open_replay


def go(shown, fragment):
    """Edits the address, and waits until the page has read it."""
    edit = "text => new Promise(done => { onhashchange = done; location.hash = text })"
    shown.evaluate(edit, fragment)


def address(shown, key, value):
    """The address's values, once it has this one."""
    shown.wait_for_url(re.compile(f"[#&]{key}={value}(&|$)"))
    return parse_qs(shown.url.partition("#")[2])


def pixel(shown, side, x, y):
    """Where a map that shows AREA has a place, from its top left corner."""
    box = shown.locator(".map").nth(side).bounding_box()
    scale = min(box["width"] / (AREA[2] - AREA[0]), box["height"] / (AREA[3] - AREA[1]))
    x, y = x - (AREA[0] + AREA[2]) / 2, y - (AREA[1] + AREA[3]) / 2
    return {"x": box["width"] / 2 + x * scale, "y": box["height"] / 2 - y * scale}


def has(shown, side, colour, x, y):
    """Whether a map has this colour within 3 pixels of a place."""
    read = "(canvas, {x, y}) => [...canvas.getContext('2d').getImageData(x - 3, y - 3, 7, 7).data]"
    data = shown.locator(".map canvas").nth(side).evaluate(read, pixel(shown, side, x, y))
    return any(data[i : i + 3] == pytest.approx(colour, abs=8) for i in range(0, len(data), 4))


def listed(shown):
    return [text.split("\t") for text in shown.locator("#lost tr").all_inner_texts()]


def test_choosing_a_loss_explains_it_beside_the_other_rows_way(show):
    shown = show("time=10")
    assert listed(shown) == [
        ["12.000", "0", "1", "no-route", "delivered"],
        ["14.030", "0", "0", "retry-limit", "delivered"],
        ["16.000", "1", "3", "no-route", "lost"],
    ]
    clock, fates = shown.locator("#clock"), shown.locator("#packet-card p")
    shown.get_by_role("button", name="14.030").click()
    expect(clock).to_have_text("14.030 s")
    assert fates.all_inner_texts() == [
        "BMLRP delivered it after 2.0 ms and 2 hops:\n0 → 3 → 2",
        f"{HOSTILE} lost it at 0 after 30.0 ms and 0 hops. The next hop did not answer"
        " (retry-limit). Sent in vain to 1 (447 m away); the range is 250 m."
        " The destination was 2 hops away.",
    ]
    shown.keyboard.press("p")
    expect(shown.locator(".way")).to_have_text(["0 → 3 ⇒ 2", "0 → 1"])
    shown.keyboard.press("n")
    shown.keyboard.press("n")
    expect(fates.first).to_contain_text("4 (radio off); the range is 250 m. No path led to")
    assert not shown.locator("i").count() and shown.title() == f"Replay: {HOSTILE}"

    shown.get_by_label("Row").first.select_option(label="TCP")
    expect(fates.first).to_have_text("TCP sent no such packet: its traffic differs.")
    shown.get_by_label("Reason").select_option("retry-limit")
    assert listed(shown) == [["14.030", "0", "0", "retry-limit", "not sent"]]


def test_hops_and_losses_are_drawn_where_they_happened(show):
    shown = show(f"time=12.4&{FIXED}")  # Node 1 has moved 160 m since its hop and its loss.
    assert has(shown, 1, BLUE, 160, 0) and not has(shown, 1, BLUE, 160, 128)
    assert has(shown, 1, RED, 200, 0) and not has(shown, 1, RED, 200, 160)
    assert has(shown, 0, BLUE, 50, -25) and has(shown, 0, GREEN, 350, -25)
    shown.locator(".map").nth(1).click(position=pixel(shown, 1, 200, 0))
    expect(shown.locator("#packet-card h2")).to_contain_text("Packet 1, 0 → 2")

    go(shown, f"time=20&packet=1&{FIXED}")
    assert has(shown, 1, BLUE, 160, 0) and has(shown, 1, RED, 200, 0)
    assert has(shown, 0, GREEN, 350, -25) and not has(shown, 1, RED, 200, 400)


def test_a_flow_or_a_node_is_followed_from_event_to_event(show):
    shown = show(f"time=12.1&{FIXED}")
    shown.get_by_label("Flow").first.select_option(label="1: 3 → 4")
    assert not has(shown, 0, BLUE, 50, -25) and [row[0] for row in listed(shown)] == ["16.000"]
    for time in ("16.000", "16.001", "16.020", "16.020"):
        shown.get_by_label("Step forward").click()
        expect(shown.locator("#clock")).to_have_text(f"{time} s")
    expect(shown.locator("#flow-card p").first).to_have_text(
        "BMLRP, 3 → 4: 0 of 1 delivered, 1 lost"
    )

    go(shown, f"time=11&{FIXED}")
    bow = (200, 25)
    assert not has(shown, 0, PURPLE, *bow)
    shown.locator(".map").first.click(position=pixel(shown, 0, 0, 0))
    card = shown.locator("#node-card")
    expect(card.locator("code")).to_have_text(f"011{'0' * 28}1")
    assert card.locator("tr").all_inner_texts()[1:] == ["0\t\t1 3", "1–2\t01\t2"]
    assert has(shown, 0, PURPLE, *bow) and not has(shown, 1, PURPLE, *bow)
    card.get_by_role("button", name="1", exact=True).click()
    assert [row[0] for row in listed(shown)] == ["12.000"]
    shown.get_by_label("Time").fill("13")
    assert address(shown, "time", 13)["area"] == ["-100,200,700,900"]
    shown.keyboard.press("Escape")
    expect(card).to_be_hidden()


def test_the_keys_and_the_mouse_move_both_maps_and_the_time(show):
    shown = show(f"time=12&{FIXED}")
    scales = shown.locator(".leaflet-control-scale-line")
    expect(scales).to_have_text(["100 m"] * 2)
    for key in ("+", "+", "ArrowRight", "ArrowRight", "ArrowLeft"):
        shown.keyboard.press(key)
    expect(scales).to_have_text(["50 m"] * 2)

    def middle(time):
        shown.get_by_label("Time").fill(time)
        left, bottom, right, top = map(float, address(shown, "time", time)["area"][0].split(","))
        return (left + right) / 2, (bottom + top) / 2

    expect(shown.locator("#clock")).to_have_text("12.100 s")
    assert middle("1") == pytest.approx((300, 150), abs=3)
    shown.keyboard.press("Shift+ArrowUp")
    assert middle("2")[1] > 200
    second = shown.locator(".map").nth(1)
    second.drag_to(second, source_position={"x": 200, "y": 99}, target_position={"x": 90, "y": 99})
    assert middle("3")[0] > 350
    shown.mouse.wheel(0, 300)
    expect(scales.first).not_to_have_text("50 m")
    shown.keyboard.press("0")
    shown.get_by_label("Time").fill("22.9")
    assert "area" not in address(shown, "time", 22.9)
    shown.keyboard.press("Space")
    expect(shown.locator("#clock")).to_have_text("23.000 s")
    expect(shown.locator("#play")).to_have_text("Play")
    # 90 ms during the traffic, over 45 seconds of radios that were on.
    expect(shown.locator(".counters").first).to_have_text(
        "3 of 4 delivered, 1 lost. Airtime 2.00 ms per node and s, 30.0 ms per packet"
    )


def test_the_address_holds_the_whole_view(show):
    shown = show("time=10")
    shown.get_by_label("Row").first.select_option(label=HOSTILE)
    shown.get_by_label("Row").last.select_option(label="BMLRP")
    shown.locator("#loser").select_option(label=HOSTILE)
    choices = {"speed": "5", "level": "1", "flow": "0", "node": "0", "reason": "no-route"}
    for name, value in choices.items():
        shown.locator(f"#{name}").select_option(value)
    shown.get_by_label("Links").uncheck()
    shown.get_by_role("button", name="12.000").click()
    assert address(shown, "packet", 1)["row"] == [HOSTILE, "BMLRP"]

    def state(opened):
        values = "all => all.map(one => one.toDataURL?.() ?? [one.value, one.checked])"
        controls = opened.locator("select, input, .map canvas").evaluate_all(values)
        return controls, opened.locator("body").inner_text()

    assert state(show(shown.url.partition("#")[2])) == state(shown)


def test_a_bad_value_in_the_address_is_named_and_the_rest_is_taken(show):
    shown = show("time=12")
    for bad, why in {
        "time=soon": "from 0 to 23 seconds",
        "time=24": "from 0 to 23 seconds",
        "level=3": "from 0 to 2",
        "node=1.5": "from 0 to 4",
        "packet=-1": "from 0 to 3",
        "flow=2": "No packet has that flow",
        "speed=3": "one of 0.01, 0.1",
        "links=no": "one of 0, 1",
        "row=<i>": "The rows are BMLRP, </script>",
        "losses=TCP": "one of BMLRP, </script>",
        "reason=loop": "one of no-route, retry-limit",
        "area=0,0,0,9": "left,bottom,right,top",
        "area=0,0,9": "left,bottom,right,top",
        "tmie=3": "The keys are row, time",
    }.items():
        go(shown, f"numbers=0&{bad}")
        (fault,) = shown.get_by_role("alert").inner_text().splitlines()
        assert fault.startswith(f"Ignored in the address: {bad}.") and why in fault
        assert not shown.get_by_label("Numbers").is_checked()
    go(shown, "packet=2")
    expect(shown.locator("#clock")).to_have_text("14.030 s")
    expect(shown.get_by_role("alert")).to_be_hidden()


def test_loops_copies_a_server_and_losses_without_reasons_are_told(show):
    flood = [[11.001, 0, 1], [11.001, 0, 3], [11.002, 3, 1], [11.003, 1, 2], [11.004, 3, 2]]
    packets = [[11, 0, 2, 11.003, flood], packet(12, [0, 1, 3, 1, 2], 2), packet(13, [0, 3], 5)]
    shown = show("time=0", [entry("Old", [*packets, packet(14, [0, 3], 4, False)], format=1)])
    for number, way in enumerate(["0 → 1 → 2", "0 → 1 → 3 → 1 → 2", "0 → 3", "0 → 3"]):
        go(shown, f"packet={number}")
        expect(shown.locator("#packet-card h2")).to_contain_text(f"Packet {number}")
        expect(shown.locator(".way")).to_have_text([way])
    assert listed(shown) == [["14.001", "1", "3", "not recorded", ""]]
    expect(shown.locator("#flow option").last).to_have_text("2: 0 → server")


def test_on_a_phone_a_long_list_has_pages_and_a_choice_comes_into_view(show):
    packets = [packet(10 + i / 100, [0], 2, False) for i in range(450)]
    entries = [entry(HOSTILE * 5, packets), entry("W" * 80, packets)]
    shown = show("time=10&node=0", entries, viewport=PHONE, has_touch=True)
    for _ in range(2):
        shown.locator("#later").tap()
    expect(shown.locator("#count")).to_have_text("401 to 450 of 450 that met node 0")
    shown.locator("#lost tr").nth(0).tap()
    for part in (shown.locator(".map").first, shown.locator("#packet-card h2")):
        expect(part).to_be_in_viewport()
    shown.keyboard.press("p")
    expect(shown.locator("#lost [aria-current=true]")).to_contain_text("13.990")
    assert not overflows(shown)


def test_the_page_has_leaflets_licence_and_words_for_each_reason(show):
    shown = show("time=0")
    assert b"Redistribution and use in source and binary forms" in page.render("", "", ENTRIES)
    table = (
        (ROOT / "docs/reference/metrics.md").read_text().split("\n## Losses")[1].split("\n## ")[0]
    )
    cells = re.findall(r"(?m)^\| ((?:`[\w-]+`(?:, )?)+) \|", table)
    documented = set(re.findall(r"[\w-]+", " ".join(cells)))
    assert "retry-limit" in documented and documented <= set(shown.evaluate("Object.keys(REASONS)"))
