import copy
import decimal
import pickle
import random
import traceback
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from compare import assert_same
from support import CUT_RECORD, KEY, METERS, MODE_5, MODE_7, PROFILE, VOLUME, tool_json, wired

import mbus


def failure(function, *arguments, **keywords):
    with pytest.raises(mbus.Error) as raised:
        function(*arguments, **keywords)
    return raised.value


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, bytes.hex])
def test_telegrams_and_keys_are_bytes_or_text(form):
    telegram = mbus.decode(form(bytes.fromhex(MODE_5)), key=form(bytes.fromhex(KEY)))
    assert (telegram.id, telegram.records[0].value) == ("23456789", Decimal("12.565"))
    assert telegram.raw.hex() == MODE_5


@pytest.mark.parametrize("value", [5, None, [0x68]])
def test_other_types_are_no_telegrams(value):
    with pytest.raises(TypeError, match="expected str or bytes"):
        mbus.decode(value)


def test_attributes_say_what_the_tool_says():
    line = f"2026-03-01T00:00:12+01:00 {wired(PROFILE + '046d1e0b3f3c 026ce1f1').hex()} rssi=-71"
    [want] = tool_json(stdin=line)
    telegram = mbus.decode(line)
    assert telegram.to_dict() == want
    assert_same(telegram, want)
    assert [(entry.time, entry.value) for entry in telegram.records[2].profile] == [
        (date(2024, 2, 29), 105),
        (date(2024, 3, 31), 106),
    ]


def test_a_given_arrival_wins_over_the_line():
    noon = datetime(2026, 5, 1, 12, 0, 0, 500, UTC)
    telegram = mbus.Decoder().decode(f"2026-01-01T00:00:00 {wired(VOLUME).hex()}", time=noon, rssi=-60)
    assert (telegram.created, telegram.rssi) == (noon.replace(microsecond=0), -60)


def test_numbers_ignore_the_callers_precision():
    with decimal.localcontext(prec=2):
        assert str(mbus.decode(wired("0713ffffffffffffff7f")).current("volume")) == "9223372036854775.807"


def test_current_picks_one_register():
    telegram = mbus.decode(wired("411301 01933c02 81101303 111304" + VOLUME))
    assert telegram.current("volume") == Decimal("12.565")
    registers = [{"storage": 1}, {"modifiers": ["backward"]}, {"tariff": 1}, {"function": "maximum"}]
    assert [telegram.current("volume", "l", **register) for register in registers] == [1, 2, 3, 4]
    assert failure(telegram.current, "volume", subunit=1).kind == "no-such-value"


def test_current_has_the_same_unit_for_every_meter():
    assert mbus.decode(wired("010e24")).current("energy") == 10_000  # 36 MJ
    megajoules = mbus.decode(wired("010e64"))
    assert failure(megajoules.current, "energy").kind == "inexact"
    assert megajoules.current("energy", "kWh", decimals=1) == Decimal("27.8")


def test_an_error_keeps_its_place_and_the_good_records_through_a_pickle():
    error = pickle.loads(pickle.dumps(failure(mbus.decode, wired(VOLUME + CUT_RECORD))))
    [want] = tool_json(wired(VOLUME + CUT_RECORD).hex())
    assert_same(error, want["error"])
    assert (error.kind, error.meter) == ("truncated-record", "00000007")
    assert error.readout.current("volume") == Decimal("12.565")


def test_readouts_and_records_can_be_pickled():
    telegram = mbus.decode(wired(PROFILE))
    assert pickle.loads(pickle.dumps([telegram, telegram.records])) == [telegram, telegram.records]
    assert telegram != mbus.decode(wired(VOLUME))


def test_options_reach_the_library():
    assert failure(mbus.decode, wired(VOLUME), require="decrypted").kind == "insufficient-security"
    assert failure(mbus.decode, MODE_5, key=KEY, require="authenticated").kind == "insufficient-security"
    assert mbus.decode("ffff" + VOLUME, framing="records", skip=2).current("volume", "l") == 12565
    assert mbus.decode(MODE_5, meters={"23456789": KEY}).security == "decrypted"
    with pytest.raises(TypeError, match="needs a Decoder"):
        mbus.decode(MODE_7, reject_replays=True)


@pytest.mark.parametrize("duplicate", [copy.copy, lambda decoder: pickle.loads(pickle.dumps(decoder))])
def test_a_decoders_pickle_holds_keys_options_and_counters(duplicate, tmp_path):
    meters = tmp_path / "meters.csv"
    meters.write_bytes(METERS.read_bytes())
    decoder = mbus.Decoder(meters=meters, require="decrypted", reject_replays=True)
    decoder.decode(MODE_7)
    meters.unlink()
    again = duplicate(decoder)
    assert again.decode(MODE_5).label == "Flat 1"
    assert failure(again.decode, MODE_7).kind == "replayed"
    assert failure(again.decode, wired(VOLUME)).kind == "insufficient-security"
    assert failure(again.restore, b"damaged").kind == "bad-state"


def test_a_bad_row_of_the_meters_file_is_raised_or_collected(tmp_path):
    meters = tmp_path / "meters.csv"
    meters.write_text(f"id;key\n6,1E+07;\n23456789;{KEY}\n")
    assert failure(mbus.Decoder, meters=meters).line == 2
    faults = []
    assert mbus.Decoder(meters=meters, on_error=faults.append).decode(MODE_5).id == "23456789"
    assert [fault.kind for fault in faults] == ["meters-file"]


@pytest.mark.parametrize(
    "call",
    [
        lambda: mbus.decode(MODE_5, key=KEY + "0"),
        lambda: mbus.decode(MODE_5, key=KEY.encode()),
        lambda: mbus.decode(MODE_7, key=KEY),
        lambda: mbus.decode(KEY, MODE_5),
        lambda: mbus.decode(KEY),
        lambda: mbus.Decoder(meters={KEY: "23456789"}),
        lambda: mbus.Decoder(meters={"23456789": KEY + "0"}),
        lambda: mbus.Decoder(require=KEY),
        lambda: mbus.Readout.from_json(f'{{"version": "{KEY}"}}'),
    ],
)
def test_no_message_shows_a_key(call):
    error = failure(call)
    assert KEY[:8] not in repr(error) + repr(vars(error)) + "".join(traceback.format_exception(error))


def test_no_repr_shows_a_key_or_a_control_character():
    assert KEY[:8] not in repr(mbus.Decoder(KEY, meters=METERS))
    [record] = mbus.decode(wired("0dfd11 04 4a325b1b")).records
    assert "\x1b" not in repr(record)


def test_damaged_telegrams_raise_nothing_but_errors():
    chance = random.Random(1)
    outcomes = set()
    for _ in range(3000):
        records = bytearray.fromhex(PROFILE + VOLUME + "046d1e0b3f3c 066d1e1e0b3f3c00")
        records[chance.randrange(len(records))] = chance.randrange(256)
        try:
            telegram = mbus.decode(wired(records.hex()))
        except mbus.Error as error:
            telegram = error.readout
        outcomes.add(telegram.error is None)
        assert_same(telegram, telegram.to_dict())
    assert outcomes == {True, False}
    assert failure(mbus.decode, "\ud800").kind == "hex"
