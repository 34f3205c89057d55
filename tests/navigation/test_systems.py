"""Each system's delays, accuracy and age rules, and the choice among Klobuchar's coefficients."""

import pytest

from rtraim.gnss.constellations import CONSTELLATIONS, Signal
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.ionosphere import Klobuchar
from rtraim.gnss.observations import Unused
from rtraim.navigation.gps.messages import LNAV
from rtraim.navigation.records import Content, Page
from rtraim.navigation.store import NavigationStore
from rtraim.simulation.ionosphere import ALPHA
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.space import Space
from tests.navigation.real import heard

START_S = Scenario().start_s
TOKYO = Geodetic(35.7, 139.7, 40)  # which sees QZSS


@pytest.mark.parametrize("signals", [SignalSet.L1_L2, SignalSet.L1_L5])
@pytest.mark.parametrize("letter", CONSTELLATIONS)
def test_each_band_gets_the_clock_that_was_simulated(letter, signals):
    """Within the rounding of the clock and the delays, of which GLONASS's is the coarsest, and any bias bound."""
    store, tracked = heard(constellations=letter, signals=signals, place=TOKYO)
    simulated = {one.name: one for one in Space(Scenario()).satellites}
    assert len(tracked) >= 3
    for name, bands in tracked.items():
        found, true = store.band_broadcast(name, bands), simulated[name]
        clocks_s = [found.orbit.clock_polynomial_s(START_S) + offset_s for offset_s in found.offsets_s]
        for band, clock_s, bias_m in zip(bands, clocks_s, found.biases_m, strict=True):
            assert clock_s == pytest.approx(true.clock_at_s(START_S) - true.delays_s[band], abs=1.5e-9 + bias_m / 3e8)


@pytest.mark.parametrize(
    ("satellite", "signal", "encoder", "fields", "expected"),
    [
        ("C27", Signal.B1I, "d1_words", {"d1_health": 1}, "unhealthy"),
        ("C27", Signal.B2A, "d1_words", {"d1_health": 1}, "unhealthy"),
        ("R06", Signal.G1, "string_words", {"bn": 3}, 2.5),  # only the highest bit counts
        ("R06", Signal.G1, "string_words", {"ft": 10}, 32),
        ("R06", Signal.G1, "string_words", {"ft": 15}, "no_accuracy"),
        ("G05", Signal.L1CA, "cnav_words", {"cnav_alert": 1}, "unhealthy"),  # a lone band obeys its pair's rules
        ("G05", Signal.L1CA, "cnav_words", {"l5_health": 1}, 0),  # but for L5's standing flag
        ("E02", Signal.E1, "fnav_words", {"e5a_health": 1}, "unhealthy"),
    ],
)
def test_flags_and_accuracies(satellite, signal, encoder, fields, expected):
    store, _ = heard((encoder, satellite, lambda *_: fields), constellations=satellite[0], signals=SignalSet.L1_L5)
    found = store.band_broadcast(satellite, (signal,))
    assert (found if isinstance(found, Unused) else found.min_ura_m) == expected


@pytest.mark.parametrize(("letter", "last_s"), [("R", 1800), ("C", 7200), ("J", 3660)])
def test_sets_go_out_of_date(letter, last_s):
    paged, tracked = heard(constellations=letter, signals=SignalSet.L1, place=TOKYO)
    record, store = next(iter(paged.latest_records())), NavigationStore()
    store.add_records([record])
    store.advance(record.toe_s + last_s)
    assert store.band_broadcast(record.satellite, tracked[record.satellite]).orbit == record.ephemeris.orbit
    assert store.advance(record.toe_s + last_s + 1) == {record.satellite}
    assert store.band_broadcast(record.satellite, tracked[record.satellite]) == "ephemeris_out_of_date"


@pytest.mark.parametrize(("letters", "beidou_form"), [("G", False), ("J", False), ("C", True), ("GC", False)])
def test_klobuchars_coefficients_come_from_the_best_source(letters, beidou_form):
    model = heard(constellations=letters, place=TOKYO)[0].klobuchar
    assert model.beidou_form == beidou_form and model.alpha == pytest.approx(ALPHA, abs=2.0**-25)


def test_coefficients_take_effect_in_time_and_do_not_flutter():
    filed, first, second = (Klobuchar((step * 2.0**-30, 0, 0, 0), (90_112, 0, 0, 0)) for step in (5, 10, 15))
    store, found = NavigationStore(), []
    store.add_ionosphere("G", filed, START_S + 10)
    for elapsed_s, model in ((0, None), (10, None), (20, first), (30, second), (1000, second), (90_000, None)):
        store.add_page(Page("G05", Content(LNAV, ionosphere=model and (0, model))))
        store.advance(START_S + elapsed_s)
        found.append(store.klobuchar)
    assert found == [None, filed, first, first, second, filed]
