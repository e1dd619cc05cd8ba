import re

import pytest

from etcs_stack.errors import InputError
from etcs_stack.files import parse_yaml
from rbc_emulator.rbc import ORDERS, parse_order
from tests.rbc_emulator.rbc.playbook import START, Railway, numbers

SHORT_NUMBER = 2**64 - 1
AREA = {"from": "1 km", "to": "1500 m"}


def rows(packet, name):
    return [tuple(row.values()) for row in packet[name]]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"shorten": {}}, "did you mean 'shorten_ma'"),
        ({"shorten_ma": {"too": "2 km"}}, "did you mean 'to'"),
        ({"shorten_ma": {"to": 2000}}, "needs a unit"),
        ({"shorten_ma": {}}, "to: is missing"),
        ({"position_reports": {"every": "255 s"}}, "from 0 s to 254 s"),
        ({"position_reports": {"now": True, "balise_groups": True}}, "3.6.5.1.5.1"),
        ({"send": {"hex": "1"}}, "pairs"),
        ({"send": {}}, "either"),
        ({"text": {"text": "\N{SNOWMAN}"}}, "ISO 8859-1"),
        ({"answers": {"ma": "perhaps"}}, "ma"),
        ({"end_session": {}, "release": {}}, "one name"),
        ([], "one name"),
    ],
)
def test_a_bad_order_says_why(data, words):
    with pytest.raises(InputError, match=words):
        parse_order(data)


def test_an_order_reads_back_from_its_written_form():
    order = parse_order({"TSR": {"from_": "1,5 km", "To": "2 km", "speed": "40 km/h"}})
    assert order.written() == {"tsr": {"from": "1500 m", "to": "2000 m", "speed": "40 km/h"}}
    assert parse_order(order.written()) == order


@pytest.mark.parametrize("model", ORDERS.values())
def test_each_order_describes_itself_and_is_in_the_manual(model, request):
    schema = model.model_json_schema()
    assert schema["description"]
    manual = (request.config.rootpath / "docs/orders.md").read_text()
    section = manual.split(f"### `{model.name}`\n")[1].split("\n##")[0]
    for key, field in schema.get("properties", {}).items():
        assert field["description"]
        assert f"`{key}`" in section
    assert all(f"`{outcome}`" in section for outcome in model.outcomes)


@pytest.mark.parametrize(
    ("name", "keys", "nid", "fields"),
    [
        ("position_reports", {"every": "5 s"}, 58, {"T_CYCLOC": 5, "D_CYCLOC": 32767, "M_LOC": 2}),
        ("position_reports", {"distance": "200 m"}, 58, {"T_CYCLOC": 255, "D_CYCLOC": 200}),
        ("position_reports", {"now": True}, 58, {"M_LOC": 0}),
        ("position_reports", {"balise_groups": True}, 58, {"M_LOC": 1}),
        (
            "position_reports",
            {"at": [{"at": "2 km", "end": "rear"}, "600 m"]},
            58,
            {"locations": [{"D_LOC": 500, "Q_LGTLOC": 1}, {"D_LOC": 1400, "Q_LGTLOC": 0}]},
        ),
        ("ma_requests", {"before_indication": "9 s"}, 57, {"T_MAR": 9, "T_TIMEOUTRQST": 1023}),
        ("tsr", {**AREA, "speed": "44 km/h"}, 65, {"D_TSR": 900, "L_TSR": 500, "V_TSR": 8}),
        ("revoke_tsr", {"id": 7}, 66, {"NID_TSR": 7}),
        (
            "route_suitability",
            {"at": "1 km", "axle_load": "c2"},
            70,
            {"conditions": [{"D_SUITABILITY": 900, "Q_SUITABILITY": 1, "M_AXLELOADCAT": 4}]},
        ),
        ("route_suitability", {"at": "1 km"}, 70, {"Q_TRACKINIT": 1, "D_TRACKINIT": 900}),
        (
            "track_condition",
            {**AREA, "kind": "radio_hole"},
            68,
            {"conditions": [{"D_TRACKCOND": 900, "L_TRACKCOND": 500, "M_TRACKCOND": 4}]},
        ),
        (
            "national_values",
            {"values": {"v_nvstff": "25 km/h"}},
            3,
            {"V_NVSTFF": 5, "V_NVSHUNT": 6, "D_VALIDNV": 32767},
        ),
        ("national_values", {"at": "1 km"}, 3, {"D_VALIDNV": 900, "D_NVOVTRP": 200, "Q_DIR": 1}),
        ("text", {"text": "Grüße"}, 72, {"X_TEXT": "Grüße", "D_TEXTDISPLAY": 32767}),
        ("text", {"fixed": 1, "confirm": "service_brake"}, 76, {"Q_TEXT": 1, "Q_TEXTCONFIRM": 2}),
        (
            "level_transition",
            {"levels": ["NTC", 0], "at": "1 km", "nid_ntc": 9},
            41,
            {
                "D_LEVELTR": 900,
                "levels": [
                    {"M_LEVELTR": 1, "NID_NTC": 9, "L_ACKLEVELTR": 200},
                    {"M_LEVELTR": 0, "L_ACKLEVELTR": 200},
                ],
            },
        ),
        ("level_transition", {"levels": "L1"}, 41, {"D_LEVELTR": 32767}),
        ("establish_session", {"nid_rbc": 9}, 42, {"Q_RBC": 1, "NID_RADIO": SHORT_NUMBER}),
        (
            "handover",
            {"nid_rbc": 9, "at": "1 km", "phone": "0049"},
            131,
            {"D_RBCTR": 900, "NID_RADIO": 0x0049_FFFF_FFFF_FFFF},
        ),
    ],
)
def test_an_order_that_sends_a_packet(railway, train, name, keys, nid, fields):
    order = railway.order(name, train, **keys)
    assert order() is None
    train.take_packet(nid, **fields)
    assert order() == "acknowledged"


@pytest.mark.parametrize(
    ("name", "keys", "nid", "fields"),
    [
        ("authorise_sr", {"distance": "300 m", "balise_groups": [1]}, 2, {"D_SR": 300}),
        ("authorise_sr", {}, 2, {"D_SR": 32767}),
        ("recognise_trip_exit", {}, 6, {}),
        ("accept_train", {}, 41, {}),
        ("accept_train", {"confirm_position": True}, 43, {}),
        ("assign_coordinates", {"orientation": "reverse"}, 45, {"Q_ORIENTATION": 0}),
        ("assign_coordinates", {}, 45, {"Q_ORIENTATION": 1}),
    ],
)
def test_an_order_that_sends_a_message(railway, train, name, keys, nid, fields):
    order = railway.order(name, **keys)
    train.take(nid, **fields)
    assert order() == "acknowledged"


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("position_reports", {"every": "5 s"}),
        ("shorten_ma", {"to": "2 km"}),
        ("end_session", {}),
        ("emergency_stop", {}),
        ("signal", {"id": "S2", "aspect": "stop"}),
    ],
)
def test_silence_ends_an_order_as_no_answer(railway, train, name, keys):
    order = railway.order(name, **keys)
    railway.wait(19)
    assert order() is None
    railway.wait(2)
    assert order() == "no_answer"


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("shorten_ma", {"to": "7 km"}, "beyond the EOA at 6000 m"),
        ("shorten_ma", {"to": "6 km", "danger_point": "80 m"}, "beyond the SvL"),
        ("give_ma", {"to": "21 km"}, "off the line"),
        ("give_ma", {"to": "120 m"}, "in rear of the train"),
        ("give_ma", {"to": "2 km", "sections": [{"to": "3 km"}]}, "beyond the EOA"),
        ("give_ma", {"omit": 15}, "lacks packet 15"),
        ("position_reports", {"at": "50 m"}, "in rear of the train's LRBG"),
        ("national_values", {"values": {"V_NVSTF": "5 km/h"}}, "V_NVSTFF"),
        ("revoke_emergency_stop", {}, "no emergency stop"),
        ("signal", {"id": "S22", "aspect": "stop"}, "no signal 'S22'"),
        ("send", {"message": 3}, "lacks packet 15"),
        ("send", {"message": 24, "via": 46}, "no connection with unit 46"),
        ("send", {"telegram": "balise", "NID_BG": 1}, "telegram"),
    ],
)
def test_what_cannot_be_done_is_refused_at_once(railway, train, name, keys, words):
    order = railway.order(name, **keys)
    assert order() == "refused"
    assert words in order.text()
    train.expect_nothing(30)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("text", {"fixed": 0}),
        ("text", {"text": "a", "report": True}),
        ("mode_profile", {"mode": "LS", **AREA}),
        ("track_condition", {"kind": "sound_horn", **AREA}),
        ("route_suitability", {"at": "1 km", "gauges": "GA"}),
        ("emergency_stop", {"at": "50 m"}),
    ],
)
def test_version_1_refuses_what_it_cannot_say(name, keys):
    train = Railway(system_version="1.0").running()
    assert train.railway.order(name, **keys)() == "refused"
    train.expect_nothing()


def test_an_order_needs_to_know_its_train(railway):
    assert "there are none" in railway.order("end_session").text()
    first, _ = railway.running(1), railway.running(2, at=9000)
    assert "there are 2" in railway.order("end_session").text()
    first.engine = 3
    assert "NID_ENGINE 3" in railway.order("end_session", first).text()


def test_a_granted_shortening_holds_until_it_is_lifted(railway, train):
    order = railway.order("shorten_ma", to="2500 m")
    request = train.expect(9)
    assert request.packet(15)["L_ENDSECTION"] == 2400
    train.send(137, T_TRAIN_REF=request["T_TRAIN"])
    assert order() == "granted"
    train.report(at=1500)
    train.request()
    train.expect_nothing(30)
    assert "give_ma" in railway.decided("withheld")[-1].text
    railway.order("give_ma")
    assert train.take_ma() == 8000


def test_a_rejected_shortening_changes_nothing(railway, train):
    order = railway.order("shorten_ma", to="200 m")
    train.send(138, T_TRAIN_REF=train.expect(9)["T_TRAIN"])
    assert (order(), train.view.eoa) == ("rejected", 6000)
    train.expect_nothing(30)
    train.report(at=1200)
    assert train.take_ma() == 8000


def test_an_answer_to_another_request_does_not_count(railway, train):
    order = railway.order("shorten_ma", to="2 km")
    train.send(137, T_TRAIN_REF=train.expect(9)["T_TRAIN"] - 1)
    assert order() is None


def test_an_ma_with_sections_and_timers(railway, train):
    order = railway.order(
        "give_ma",
        to="3 km",
        sections=[{"to": "1 km", "timeout": "60 s", "stop_at": "400 m"}, {"to": "2 km"}],
        end_timer={"timeout": "30 s", "start_at": "2800 m"},
        danger_point="20 m",
        release_speed="national",
        overlap={"length": "200 m", "timeout": "90 s", "start_at": "2500 m"},
        packets={"packet": 71, "D_ADHESION": "at 1 km", "L_ADHESION": "at 2 km", "M_ADHESION": 0},
        omit=5,
    )
    ma = train.take(3)
    assert rows(ma.packet(15), "sections") == [(900, 1, 60, 300), (1000, 0)]
    expected = {"L_ENDSECTION": 1000, "T_ENDTIMER": 30, "D_ENDTIMERSTARTLOC": 200, "D_DP": 20}
    expected |= {"V_RELEASEDP": 127, "D_STARTOL": 500, "T_OL": 90, "D_OL": 200, "V_RELEASEOL": 126}
    assert expected.items() <= ma.packet(15).fields.items()
    assert sum(row["D_STATIC"] for row in ma.packet(27)["speeds"]) == 3100  # 3.7.2.3.1
    assert numbers(ma) == [15, 21, 27, 71]
    assert order() == "acknowledged"
    train.report(at=1500)
    train.expect_nothing()
    assert train.view.held[1] == 3200


def test_a_shorter_ma_frees_track_only_at_standstill(railway, train):
    train.report(speed=100)
    railway.order("give_ma", to="1 km", shifted=True, target_speed="30 km/h")
    ma = train.take(33, D_REF=45)
    assert (train.eoa(ma), ma.packet(15)["V_LOA"]) == (1000, 6)
    train.report()
    assert train.view.held[1] == 6050
    train.report(speed=0)
    assert train.view.held[1] == 1000


def test_an_ordered_ma_never_reaches_another_train(railway, train):
    railway.running(2, at=9000)
    assert "train 2 holds" in railway.order("give_ma", train, to="9500 m").text()


def test_a_mode_profile_stays_in_later_mas(railway, train):
    railway.order("mode_profile", mode="OS", speed="20 km/h", **{"from": "3 km", "to": "4 km"})
    assert rows(train.take(3).packet(80), "modes") == [(2900, 0, 4, 1000, 300, 0)]
    train.report(at=1200)
    assert train.take(3).packet(80)["modes"][0]["D_MAMODE"] == 1900
    railway.order("mode_profile")
    assert train.take(3).packet(80) is None


@pytest.mark.parametrize(
    ("version", "answer", "outcome"),
    [
        ("2.0", 0, "accepted"),
        ("2.0", 1, "accepted"),
        ("2.0", 3, "rejected"),
        ("1.0", 1, "rejected"),
    ],
)
def test_a_conditional_stop(version, answer, outcome):
    train = Railway(system_version=version).running()
    order = train.railway.order("emergency_stop", at="900 m", id=3)
    train.expect(15, NID_EM=3, D_EMERGENCYSTOP=800, Q_SCALE=1)
    train.send(147, NID_EM=3, Q_EMERGENCYSTOP=answer)
    assert order() == outcome
    assert train.view.emergency_stops == ((3,) if outcome == "accepted" else ())


def test_a_stop_in_rear_of_the_lrbg_shifts_the_reference(railway, train):
    railway.order("emergency_stop", at="60 m")
    train.expect(15, D_REF=-40, D_EMERGENCYSTOP=0)


def test_no_ma_until_every_stop_is_revoked(railway, train):
    for nid_em in (0, 1):
        railway.order("emergency_stop", at="900 m")
        train.send(147, NID_EM=train.expect(15, NID_EM=nid_em)["NID_EM"], Q_EMERGENCYSTOP=0)
    train.request()
    assert railway.decided("withheld")[-1].clause == "3.10.2.4"
    order = railway.order("revoke_emergency_stop")
    train.take(18, NID_EM=0)
    assert order() is None
    train.take(18, NID_EM=1)
    assert (order(), train.take_ma()) == ("acknowledged", 6000)


def test_a_revocation_in_trip_is_sent_again_in_post_trip(railway, train):
    order = railway.order("emergency_stop")
    train.expect(16, NID_EM=0)
    train.mode = "TR"
    train.send(147, NID_EM=0, Q_EMERGENCYSTOP=2)
    assert order() == "accepted"
    railway.order("revoke_emergency_stop")
    train.take(18)  # rejected in TR, 4.8.4
    train.report(mode="PT")
    train.take(6)
    train.take(18)
    assert train.view.emergency_stops == ()


def test_a_tsr_for_all_reaches_trains_now_or_with_their_ma(railway, train):
    far = railway.running(2, at=15_000, direction=-1)
    order = railway.order("tsr", speed="40 km/h", id=9, **{"from": "5 km", "to": "9 km"})
    train.take_packet(65, NID_TSR=9, D_TSR=4900, L_TSR=4000)
    far.expect_nothing()
    assert order() == "acknowledged"
    far.report(at=14_000)
    assert far.take(3).packet(65)["D_TSR"] == 5100
    order = railway.order("revoke_tsr", id=9)
    for each in (train, far):
        each.take_packet(66, NID_TSR=9)
    assert order() == "acknowledged"
    train.request(START)
    assert train.take(3).packet(65) is None


def test_a_tsr_with_no_train_near_is_done(railway):
    assert railway.order("tsr", speed="40 km/h", **AREA)() == "done"
    assert railway.running().first_ma.packet(65)["D_TSR"] == 900


def test_ordered_parameters_are_not_undone_by_the_first_ma(railway):
    train = railway.peer().start()
    railway.order("position_reports", every="1 s")
    train.take(24)
    train.request(START)
    assert 58 not in numbers(train.expect(3))
    railway.order("ma_requests")
    train.take(24)
    railway.wait(5)
    assert not {57, 58} & set(numbers(train.expect(3)))


def test_an_ordered_t_nvcontact_starts_empty_messages(railway, train):
    railway.order("national_values", values={"T_NVCONTACT": "9 s"})
    train.take(24)
    railway.wait(8)
    assert train.expect(24).packets == []


def test_a_text_whose_acknowledgement_is_reported(railway, train):
    order = railway.order("text", text="Call", report=True)
    text = train.take_packet(72, Q_TEXTCONFIRM=1, Q_TEXTREPORT=1, NID_RBC=45)
    railway.wait(60)
    train.send(158, NID_TEXTMESSAGE=text["NID_TEXTMESSAGE"])
    assert order() == "confirmed"


def test_track_ahead_free_lifts_on_sight(railway, train):
    railway.order("mode_profile", mode="OS", **{"from": "100 m", "to": "2 km"})
    train.take(3)
    train.report(mode="OS", at=900)
    order = railway.order("track_ahead_free")
    train.take(34, D_TAFDISPLAY=800, L_TAFDISPLAY=1100)
    train.send(149)
    assert (order(), train.take(3).packet(80)) == ("granted", None)


def test_shunting_by_order(railway, train):
    assert railway.order("shunting", balise_groups=[])() == "done"
    assert train.take(28, T_TRAIN_REF=train.send(130)).packet(49)["groups"] == []
    railway.order("answers", shunting="off")
    stamp = train.send(130)
    order = railway.order("shunting", grant=False)
    train.take(27, T_TRAIN_REF=stamp)
    assert order() == "acknowledged"


@pytest.mark.parametrize(("name", "nid"), [("end_session", 24), ("reject_train", 40)])
def test_an_order_that_ends_the_session(railway, train, name, nid):
    order = railway.order(name)
    train.expect(nid)
    train.send(156)
    train.expect(39)
    assert order() == "terminated"
    train.expect_nothing(60)


def test_dropping_the_connection_keeps_the_session(railway, train):
    assert railway.order("drop_connection")() == "done"
    assert railway.released == [train.link]
    assert (train.view.connected, train.view.session) == (False, "established")


def test_the_examples_in_the_manual_work(request):
    docs = request.config.rootpath / "docs"
    examples = re.findall(r"```yaml\n(.*?)```", (docs / "orders.md").read_text(), re.DOTALL)
    assert len(examples) > len(ORDERS)
    for example in examples:
        ((name, keys),) = parse_yaml(example, "orders.md").data.items()
        order = Railway().running().railway.order(name, **keys)
        assert (order() == "refused") == (name in ("release", "revoke_emergency_stop")), example
    exec(re.search(r"```python\n(.*?)```", (docs / "rbc.md").read_text(), re.DOTALL)[1], {})
