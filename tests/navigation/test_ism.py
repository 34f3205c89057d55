"""No support message has been seen on air, so these are built from the same layouts that the decoder follows."""

import pytest

from rtraim import Config
from rtraim.gnss.time import WEEK_S
from rtraim.integrity.records import B_NOM_M, VAR_INT_M2
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.bits import crc_32q
from rtraim.navigation.galileo.ism import decode_galileo_ism
from rtraim.navigation.gps.ism import decode_gps_ism
from rtraim.simulation.broadcast.galileo import inav_words
from rtraim.simulation.broadcast.gps import cnav_words
from rtraim.simulation.messages import sfrbx_frame
from tests.support.logs import feed, monitor, simulate, stream


def packed(*fields):
    bits = 0
    for value, length in fields:
        bits = bits << length | value
    return bits


def word_22(constellation=1, service=2, half_hours=70, validity=3):
    mask = 0b0110 << 28  # E02 and E03
    head = [(22, 6), (constellation, 3), (service, 3), (2408 - 1024, 12), (half_hours, 9), (0, 1), (mask, 32)]
    bits = packed(*head, (11, 4), (8, 4), (7, 4), (7, 4), (5, 4), (validity, 4), (0, 6))
    return bits << 32 | crc_32q(bits)


def type_40(service=2, r_sat=7, four_hours=8):
    head = [
        (4, 4),
        (2408, 13),
        (four_hours, 6),
        (5, 4),
        (3, 4),
        (2, 4),
        (r_sat, 4),
        (3, 4),
        (4, 4),
        (2, 4),
        (service, 3),
    ]
    bits = packed(*head, (1 << 58, 63), (0, 87))  # G05
    return (bits << 32 | crc_32q(bits)) << 2


def on_air(*messages):
    values = {"prn": 9, "sqrt_a": 0, "omega_dot": 0}
    return b"".join(
        sfrbx_frame("E09", 1, inav_words(bits))
        if bits >> 128 == 0
        else sfrbx_frame("G09", 4, cnav_words(40, values, bits))
        for bits in messages
    ) + stream(simulate(2))


def rows_and_priors(log, **config):
    pipeline = Pipeline(Config(ranging="iono-free", **config))
    used, sky = feed(pipeline, log)[-1].used, pipeline.solution.sky
    return dict(zip(used, sky.rows, strict=True)), dict(zip(used, sky.priors, strict=True))


def test_galileo():
    message = decode_galileo_ism(word_22())
    assert message.satellites == ("E02", "E03")
    assert (message.start_s, message.end_s - message.start_s) == (2408 * WEEK_S + 126_000, 4 * 3600)
    assert message.values == {"p_const": 1e-4, "p_sat": 1e-5, "sigma_ura_m": 3, "sigma_ure_m": 2, "b_nom_m": 0.5}
    assert not any(map(decode_galileo_ism, (word_22() ^ 1 << 40, word_22(constellation=0), word_22(service=1))))


def test_gps():
    message = decode_gps_ism(type_40())
    assert (message.satellites, message.horizontal, message.vertical) == (("G05",), True, False)
    assert message.values == pytest.approx(
        {"p_sat": 6.32e-5, "mfd_sat_h": 2, "p_const": 3.16e-8, "mfd_const_h": 1, "b_nom_m": 0.3}
    )
    assert not any(map(decode_gps_ism, (type_40() ^ 1 << 100, type_40(r_sat=12))))


def test_shown_but_applied_only_on_request():
    plain, shown = monitor(simulate(2))[-1], monitor(on_air(word_22(), type_40()))[-1]
    assert shown.notes == ("ism_received",) and shown.hpl_m == plain.hpl_m
    applied = monitor(on_air(word_22(), type_40()), apply_ism=True)[-1]
    assert "ism_applied" in applied.notes
    usual, _ = rows_and_priors(stream(simulate(2)))
    rows, priors = rows_and_priors(on_air(word_22(), type_40()), apply_ism=True)
    assert rows["E02"][VAR_INT_M2] == pytest.approx(usual["E02"][VAR_INT_M2] - 36 + 9)
    assert rows["E01"][VAR_INT_M2] == pytest.approx(usual["E01"][VAR_INT_M2])
    assert rows["G05"][B_NOM_M] == pytest.approx(0.3 + 0.1 * 2.4) and priors["G05"].mfd_sat_h == 2


@pytest.mark.parametrize(
    ("messages", "config"),
    [
        ([word_22(half_hours=80)], {}),  # not yet
        ([word_22(half_hours=60, validity=0)], {}),  # no longer
        ([type_40(service=1)], {}),  # not for safety of life
        ([type_40(), word_22()], {"operation": "lpv200"}),  # horizontal only
        ([type_40(four_hours=7), type_40(service=0)], {}),  # voided
    ],
)
def test_not_applied_out_of_its_scope(messages, config):
    assert monitor(on_air(*messages), apply_ism=True, **config)[-1].notes == ("ism_received",)


@pytest.mark.parametrize("order", [(0, 1), (1, 0), (0, 1, 0), (1, 0, 1)], ids=str)
@pytest.mark.parametrize(
    ("messages", "p_sat", "mfd_sat_h"),
    [((type_40(r_sat=8), type_40(r_sat=0)), 2e-4, 2), ((type_40(service=0), type_40(r_sat=0)), 1e-5, 1)],
    ids=["two rates", "one voids"],
)
def test_of_two_messages_with_one_start_the_worse_figures_hold(messages, p_sat, mfd_sat_h, order):
    _, priors = rows_and_priors(on_air(*(messages[index] for index in order)), apply_ism=True)
    assert (priors["G05"].p_sat, priors["G05"].mfd_sat_h) == pytest.approx((p_sat, mfd_sat_h))
