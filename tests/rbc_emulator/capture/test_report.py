import json
import re

import pytest
from click.testing import CliRunner

from rbc_emulator.cli.main import main
from tests.browser import chromium, opened
from tests.rbc_emulator.capture.check.exchange import Exchange, full_mission


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report(*arguments, exchange=None):
    content = exchange and exchange.file.getvalue()
    return CliRunner().invoke(main, ["pcap", "report", *arguments], input=content)


def series(page):
    charts = re.findall(r'data-draw="chart"><script type="application/json">(.*?)</script>', page)
    return {each["name"]: each["points"] for c in charts for each in json.loads(c)["series"]}


def test_the_charts_have_the_eoa_and_the_profile_of_the_messages():
    drawn = series(report("-", "-o", "-", exchange=full_mission()).stdout)
    # Group 102 is at 1000 m; from it: 9 to 2000 m, 15 at 1500 m, MAs to 3000 m and 2900 m.
    assert [y for _, y in drawn["EOA"][1::2]] == [4000, 3000, 2500, 4000, 3900, None]
    assert {y for _, y in drawn["Static speed profile"]} == {120, None}
    assert [x for x, _ in drawn["Balise groups"]] == [0, 1000, 2000]
    assert max(y for _, y in drawn["Reported speed"]) == 70


def test_a_finding_leads_to_its_decoded_message(tmp_path):
    assert (
        report("open-evc-mission").stderr == "Wrote open-evc-mission.html: 1 error, 6 warnings.\n"
    )
    with (
        chromium() as browser,
        opened(browser, (tmp_path / "open-evc-mission.html").as_uri()) as page,
    ):
        row = page.get_by_role("row").filter(has_text="message 129 may not carry packet 5")
        row.get_by_role("link", name="22").click()
        assert page.locator(".field", has_text="L_TRAIN").locator(".raw").inner_text() == "100"
        assert page.locator(".legend").count() == 2
        assert page.errors == []


def test_faulty_messages_and_an_unknown_version_are_shown():
    x = Exchange().handshake().train(155).track(32, M_VERSION=0x47).train(154)
    x.write(False, x.call.dt(b"\x63\x00"))
    result = report("-", "-o", "-", exchange=x)
    assert result.exit_code == 0
    assert "message 99 is not decodable" in result.stdout


def test_it_does_not_write_over_the_capture(tmp_path):
    (tmp_path / "a.pcap").write_bytes(content := full_mission().file.getvalue())
    result = report("a.pcap", "-o", "./a.pcap")
    assert (result.exit_code, (tmp_path / "a.pcap").read_bytes()) == (2, content)
    assert "cannot be written" in report("a.pcap", "-o", "no/such/folder.html").stderr


def test_a_train_that_is_not_there_gives_no_page(tmp_path):
    assert report("open-evc-mission", "--engine", "1").exit_code == 3
    assert list(tmp_path.iterdir()) == []
