"""The page in a browser, against the command as users run it."""

import re

import pytest

from tests.browser import opened
from tests.processes import Running, run

MARKUP = "<img src=x onerror=alert(1)>"
TOKEN = "0123456789abcdef"


def serve(*options, control="127.0.0.1:0"):
    return Running("serve", "--listen", "127.0.0.1:0", "--control", control, *options)


def address(running):
    return running.expect(r"Control API on (http://\S+/)")[1]


def send(page, outcome):
    page.locator("#orders form .primary").press("Enter")
    page.locator(".outcomes li:first-child .badge", has_not_text="waiting").wait_for()
    assert outcome in page.locator(".outcomes li:first-child").inner_text()


@pytest.fixture(scope="module")
def mission():
    with serve("--train", "regional@150m") as running:
        yield address(running)


def test_a_shortening_is_ordered_on_the_line_and_seen_granted(browser, mission, tmp_path):
    with opened(browser, mission) as page:
        page.locator(".cab .symbols", has_text="Full Supervision").wait_for()
        page.get_by_role("button", name="Stop", exact=True).click()
        page.locator("#schematic .trace.red").wait_for(state="attached")

        rail = page.locator("#schematic .rail rect").bounding_box()
        page.mouse.click(rail["x"] + rail["width"] * 5 / 6, rail["y"] + 70)
        picked = page.get_by_label("to", exact=True).input_value()
        assert int(picked.removesuffix(" m")) == pytest.approx(5000, abs=20)
        page.get_by_role("button", name="Reports").click()
        page.get_by_label("every").fill("5 s")
        send(page, "acknowledged")
        page.get_by_label("Order", exact=True).select_option("give_ma")
        page.get_by_label("to", exact=True).fill("6 km")
        send(page, "acknowledged")
        page.get_by_role("button", name="Shorten MA").click()
        page.get_by_label("to", exact=True).fill(picked)
        send(page, "granted")
        page.locator("#schematic").get_by_text(f"EOA {picked}").wait_for()

        page.get_by_label("Filter the ladder").fill("137 shorten granted")
        page.locator("#ladder .count", has_text=re.compile("^1 of")).wait_for()
        page.get_by_role("listbox").press("End")
        assert page.locator(".field", has_text="NID_MESSAGE").locator(".raw").inner_text() == "137"

        with page.expect_download() as download:
            page.get_by_role("button", name="Download capture").click()
        download.value.save_as(tmp_path / "capture.pcap")
        assert (
            '["NID_MESSAGE", 137]'
            in run("pcap", "show", "--json", tmp_path / "capture.pcap").stdout
        )
        assert page.errors == []


def test_texts_signals_faults_and_raw_messages(browser, mission):
    with opened(browser, mission, 1920, 1080) as page:
        page.locator(".cab .symbols", has_text="Full Supervision").wait_for()
        page.get_by_role("button", name="Pause").click()
        page.get_by_label("Order", exact=True).select_option("text")
        page.get_by_label("text", exact=True).fill(MARKUP)
        send(page, "acknowledged")
        assert page.locator(".cab .texts").get_by_text("<img").inner_text() == MARKUP
        assert not page.locator(".rung", has_text="<img").count()
        page.get_by_role("button", name="Resume").click()
        page.locator(".rung", has_text=MARKUP).first.wait_for()
        assert not page.locator("main img").count()

        page.locator("[data-signal=R2] .lamp").click()
        send(page, "done")
        page.locator(".signal.stop[data-signal=R2]").wait_for()
        page.get_by_role("button", name="Raw message").click()
        send(page, "acknowledged")
        page.get_by_role("button", name="Radio fault").click()
        page.get_by_label("message", exact=True).fill("15, 16")
        send(page, "done")
        page.get_by_text("drop, message [15,16]").wait_for()
        page.get_by_role("button", name="Clear faults").click()
        page.get_by_text("Radio faults in force").wait_for(state="detached")

        for name in page.locator("#orders .send option").all_inner_texts():
            page.get_by_label("Order", exact=True).select_option(name)

        page.get_by_role("application").press("+")
        page.get_by_role("application").press("+")
        page.locator("[data-signal=S1]").wait_for(state="detached")
        assert page.errors == []


def test_the_page_asks_for_the_token_and_finds_a_new_run_by_itself(browser):
    with serve("--token", TOKEN) as first:
        url = address(first)
        with opened(browser, url) as page:
            page.get_by_label("Token").fill(TOKEN)
            page.get_by_label("Token").press("Enter")
            page.get_by_text("Live", exact=True).wait_for()
            assert first.stop() == 0
            assert TOKEN not in "".join(first.lines)
            page.get_by_text("Reconnecting").wait_for()

            # Now a train with no trackside of ours, to be worked by hand.
            control = ("--control", url.split("/")[2], "--token", TOKEN)
            with serve() as rbc:
                address(rbc)
                connect = ("--connect", f"127.0.0.1:{rbc.port()}")
                with Running("train", *connect, "--manual", *control):
                    page.get_by_role("button", name="Start mission").click()
                    page.locator("#schematic").get_by_text(re.compile(r"EOA \d+ m")).wait_for()
                    assert not page.get_by_role("button", name="Shorten MA").count()
            assert all("401" in each or "ERR_CONNECTION" in each for each in page.errors)
