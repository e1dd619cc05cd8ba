from etcs_stack.language.version import V2_0
from rbc_emulator import bundled
from rbc_emulator.line import load_line
from rbc_emulator.web import report, views
from tests.browser import opened

MARKUP = "</script><img src=x onerror=alert(1)><!--"
# Message 155 (8.6.13): 8 bits of number, L_MESSAGE 10, T_TRAIN 0, NID_ENGINE 7.
INITIATION = (155 << 72 | 10 << 62 | 7 << 6).to_bytes(10)


def sample():
    first = {"text": "155 Initiation", "tone": "train_to_track", "frame": 1, "time": 0}
    notes = [{"text": MARKUP, "tone": "error", "frame": n, "time": n} for n in range(2, 5000)]
    rows = [first | views.message_json(INITIATION, V2_0), *notes]
    line = views.line_json(load_line(bundled.resolve("line", "demo")))
    findings = report.table(["Frame", "Text"], [[report.link(4000, "frame-4000"), MARKUP]])
    series = [{"name": MARKUP, "points": [(0, 0), (5, 100), (6, None), (7, 50)], "style": "step"}]
    return report.page(
        MARKUP,
        report.section("Findings", report.facts({"Errors": 1}), findings),
        report.section("Line", report.schematic(line), report.chart("s", "m", series)),
        report.section(
            "Cases",
            report.badge("failed", "bad", to="case 1"),
            report.fold(MARKUP, report.ladder(rows), anchor="case 1"),
        ),
    )


def test_the_same_data_give_the_same_page_with_no_markup_of_their_own():
    assert sample() == sample()
    assert "<img" not in sample()


def test_a_report_draws_itself_from_one_file(browser, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(sample(), encoding="utf-8")
    with opened(browser, path.as_uri()) as page:
        page.get_by_text("Level 2 · RBC 123/45", exact=True).wait_for()
        page.locator(".trace.step").wait_for()
        assert page.locator(".legend").inner_text() == page.title() == MARKUP
        assert not page.locator(".rung").count()

        page.get_by_text("failed").click()
        page.get_by_role("option").first.click()
        assert page.locator(".field", has_text="NID_ENGINE").locator(".raw").inner_text() == "7"
        assert page.locator(".bits").inner_text().startswith("10011011")

        page.get_by_role("link", name="4000").click()
        page.get_by_text("frame 4000 ·").wait_for()
        assert page.get_by_role("option", selected=True).locator(".text").inner_text() == MARKUP
        assert page.locator(".rung").count() < 40
        assert page.errors == []
