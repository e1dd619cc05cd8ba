from click.testing import CliRunner

from rbc_emulator.cli.main import main
from tests.browser import chromium, opened

SCENARIO = """\
format: 1
id: reach
name: "<img src=x onerror=alert(1)>"
clauses: [3.5.3.7, 3.16.3.2, 3.5.3.10]
matrix: [{level: L2, mode: [FS, OS, UN]}]
not_applicable: [{when: {mode: UN}, reason: UN is a mode of level 0, clause: 4.4.10.1.1}]
steps:
  - driver: start_mission
  - {title: It reaches the mode, expect: {mode: $mode}}
"""


def test_a_cell_of_the_matrix_opens_to_steps_ladder_and_capture(tmp_path):
    (tmp_path / "reach.yaml").write_text(SCENARIO)
    report = tmp_path / "report.html"
    arguments = ["run", tmp_path / "reach.yaml", "--report", report, "--output", tmp_path]
    assert CliRunner().invoke(main, list(map(str, arguments))).exit_code == 1

    with chromium() as browser, opened(browser, report.as_uri()) as page:
        matrix = page.locator("section", has_text="Level").first
        assert matrix.locator("th").all_inner_texts() == [
            "Case",
            "Title",
            "Level",
            "FS",
            "OS",
            "UN",
        ]
        cells = ["reach", "<img src=x onerror=alert(1)>", "L2", "✓", "✗", "n/a"]
        assert matrix.locator("td").all_inner_texts() == cells
        clauses = page.locator("section", has_text="worst verdict").locator("td:first-child")
        assert clauses.all_inner_texts() == ["3.5.3.7", "3.5.3.10", "3.16.3.2"]

        matrix.get_by_text("✗", exact=True).click()
        failed = page.locator("#test-2")
        assert "reach.yaml:9" in failed.locator("pre").first.inner_text()
        assert "failed" in failed.locator("tr", has_text="It reaches the mode").inner_text()
        failed.get_by_text("SB to FS").last.wait_for()
        with page.expect_download() as download:
            failed.get_by_text("Save the capture").click()
        assert download.value.path().read_bytes() == (tmp_path / "reach-L2-OS.pcap").read_bytes()
        assert page.locator("img").count() == 0
        assert page.errors == []
