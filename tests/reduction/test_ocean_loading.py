"""Ocean loading: its astronomy, its signs, and which stations get it."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.io.field.meters.readings import Reading
from gravgis.io.places.absolute_reports import MICROGAL, Report
from gravgis.io.places.loading_sites import read_loading_sites
from gravgis.reduction.corrections import reduce_readings
from gravgis.reduction.ocean_loading import WAVES, LoadSite, load_correction_mgal, match_sites
from gravgis.reduction.tide import tide_correction_mgal
from tests.support import found
from tests.support.books import START, adjust, book, errors_mgal
from tests.support.instruments import POLE, SITE, drops
from tests.support.micro_g import PROJECT, blq_text, s2_ugal

# Doodson's amplitudes of the potential
POTENTIAL = {"M2": 0.90812, "S2": 0.42286, "N2": 0.17387, "K2": 0.11506, "K1": 0.53050, "O1": 0.37689}
POTENTIAL |= {"P1": 0.17554, "Q1": 0.07216, "MF": 0.15642, "MM": 0.08254, "SSA": 0.07299}
PLACES = pd.DataFrame({"station": list("ABCD"), "lon": [110.0, 110.1, 110.2, 112.0], "lat": 20.0, "height_m": 9.0})


@pytest.fixture
def blq(tmp_path):
    def write(*sites, old="", new=""):
        (file := tmp_path / "sites.blq").write_text(blq_text(*sites).replace(old, new))
        return file

    return write


@pytest.mark.parametrize("year", [2011, *(pytest.param(y, marks=pytest.mark.slow) for y in (2006, 2015, 2020))])
def test_the_waves_are_those_of_the_earth_tide_from_the_ephemeris(year):
    """At Greenwich's meridian the body tide is an upward pull with no lag, in the sizes of the potential."""
    times = pd.Series(pd.date_range(f"{year}-01-01", periods=365 * 8, freq="3h", tz="UTC"))
    lat = np.arctan(0.993306 * np.tan(np.radians(15)))  # geocentric
    # The mean with the antipode has no tide of the third degree, whose waves lie too near ours to be told apart.
    ones = np.ones(len(times))
    tide_ugal = 500 * sum(tide_correction_mgal(lon * ones, north * ones, times) for lon, north in ((0, 15), (180, -15)))
    parts = [
        1000 * load_correction_mgal(LoadSite("", 0, 0, {wave: (1, lag)}), times) for wave in WAVES for lag in (0, 90)
    ]
    fitted = np.linalg.lstsq(np.column_stack([*parts, ones]), tide_ugal)[0][:-1].reshape(-1, 2)
    shapes = (0.5 - 1.5 * np.sin(lat) ** 2, np.sin(2 * lat), np.cos(lat) ** 2)
    for (name, wave), (in_phase, lagging) in zip(WAVES.items(), fitted, strict=True):
        expected_ugal = 1.16 * 82.6 * POTENTIAL[name] * shapes[wave.cycles_a_day]
        # A year does not quite part the small waves from their neighbours.
        share = 0.01 if POTENTIAL[name] > 0.3 else 0.1
        assert abs(complex(in_phase, lagging) / expected_ugal - 1) < share, name


def test_a_blq_file_and_a_report_of_one_load_agree(blq, tmp_path):
    """A local lead of −217.88° at 108.94° E is no lag at Greenwich."""
    (report := tmp_path / "xa.project.txt").write_text(PROJECT, encoding="latin-1")
    times = pd.Series(pd.date_range(START, periods=12, freq="h"))
    for site in read_loading_sites([blq(("XA", 108.94, 34.26, 2, 0)), report], []):
        assert 1000 * load_correction_mgal(site, times) == pytest.approx(s2_ugal(times, 2), abs=1e-6)


def test_a_load_that_lifts_the_meter_comes_out_of_a_network(blq):
    readings = book("ABCA", hours=[0, 2, 5, 8])
    readings["reading"] -= s2_ugal(readings["time"], 12, 40) / 1000
    plain = adjust(readings, stations=PLACES)
    assert errors_mgal(plain).abs().max() > 0.005
    assert (plain.setups["ocean_load_mgal"] == 0).all() and not found(plain, "ocean_loading", "pass")
    network = adjust(readings, stations=PLACES, ocean_loading=blq(("a", 110, 20, 12, 40), ("far", 120, 30, 1, 0)))
    assert errors_mgal(network).abs().max() < 1e-5
    assert 1000 * network.setups["ocean_load_mgal"].to_numpy() == pytest.approx(s2_ugal(readings["time"], 12, 40))
    (finding,) = found(network, "ocean_loading", "pass")
    assert "C (a, 20.9 km), B (a, 10.4 km)" in finding.message and "serve no station: far" in finding.message


def test_a_trip_is_corrected_whole_or_not_at_all(blq):
    network = adjust(book("ABA"), book("ACDA", start=24), stations=PLACES, ocean_loading=blq(("A", 110, 20, 12, 10)))
    assert (network.setups["ocean_load_mgal"] != 0).tolist() == [True] * 3 + [False] * 4
    (finding,) = found(network, "ocean_loading", "warning")
    assert finding.subject == "D" and "Nor did A, C" in finding.message


def test_a_name_wins_over_nearness_but_only_within_50_km():
    sites = [LoadSite("B", 110, 20, {}), LoadSite("near", 110, 20.1, {}), LoadSite("E", 10, 20, {})]
    stations = pd.DataFrame(
        {"lon": 110.0, "lat": [20.1, 20.1, 20 - 49 / 111.2, 20 - 51 / 111.2, np.nan]}, list("BEFGb")
    )
    matches = match_sites(stations, sites)
    assert matches["site"].tolist() == [0, 1, 0, 0, 0]
    assert matches["is_served"].tolist() == [True, True, True, False, True]


@pytest.mark.parametrize(("site_lon", "expected_mgal"), [(110, 3000.012), (120, 3000.005)])
def test_a_meters_own_load_is_replaced_and_never_doubled(site_lon, expected_mgal):
    readings = pd.DataFrame([Reading("M", "A", START, 3000.005, lon=110.0, lat=20.0, meter_load_mgal=0.005)])
    sites = [LoadSite("A", site_lon, 20, {"S2": (12, 0)})]
    reduced = reduce_readings(readings, PLACES.set_index("station"), {}, False, sites)
    assert reduced.readings["reduced_mgal"][0] == pytest.approx(expected_mgal, abs=1e-7)


def test_it_comes_out_of_an_absolute_meters_drops(blq):
    table = drops(sets=6)
    plain = gravgis.compute_absolute(table, **SITE | POLE)
    table["gravity (µGal)"] -= s2_ugal(table["time_utc"], 10, 40)
    result = gravgis.compute_absolute(table, **SITE | POLE, ocean_loading=blq(("XA", 108.94, 34.26, 10, 40)))
    assert result.result["gravity_mgal"][0] == pytest.approx(plain.result["gravity_mgal"][0], abs=1e-4)
    assert result.sets["ocean_load_ugal"].min() > 7


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("M2  S2", "S2  M2", ("M2", 2, 40)),
        ("SCF=1.0E+04", "SCF=1.0E+03", ("S2", 20, 40)),
        ("SCF=1.0E+04", "", ("S2", 2, 40)),
        ("upwards", "downwards", ("S2", 2, 220)),
        ("  1089\n", "  1089   AF:(1x,11(1x,f6.2))\n", ("S2", 2, 40)),
    ],
)
def test_a_blq_files_own_words_are_followed(blq, old, new, expected):
    (site,) = read_loading_sites([blq(("1089", 110, 20, 2, 40), old=old, new=new)], [])
    assert (site.name, site.waves[expected[0]]) == ("1089", pytest.approx(expected[1:]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gravity+tilt", "displacement", "holds displacements"),
        ("SSA", "M4", "its waves must be among"),
        ("   20.00", " *******", "row 9: expected a number for each of 11 waves"),
        ("   20.00", " 2000.00", "amplitude outside 0 to 100"),
        ("    8.00" * 11 + "\n$$", "$$", "6 rows"),
        ("$$", "", "neither a BLQ file"),
    ],
)
def test_a_blq_file_that_cannot_serve_is_refused(blq, old, new, message):
    with pytest.raises(gravgis.InputError, match=message):
        read_loading_sites([blq(("A", 110, 20, 2, 40), old=old, new=new)], [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rg26", "rg36", "rg37", "rg57"])
def test_the_corrections_of_real_a10_reports(reference_data, name):
    path = reference_data / "usgs_burris" / f"{name}_2017-12-01.project.txt"
    report, (site,) = Report.open(path), read_loading_sites([path], [])
    middle = pd.Series([pd.Timestamp(f"2017-12-01 {report.entry('Time')[0]}", tz="UTC")])
    assert 1000 * load_correction_mgal(site, middle)[0] == pytest.approx(report.number("Ocean Load", MICROGAL), abs=0.1)


@pytest.mark.slow
def test_a_real_blq_file_has_the_sign_of_the_earth_tides_correction(reference_data):
    """Slow tides are in equilibrium: the sea is high where the Moon and Sun lift it, and its weight adds gravity.

    So at high latitudes the load's correction opposes the Earth tide's there.
    """
    site, _ = read_loading_sites([reference_data / "ocean_loading" / "te_maari_fes2004_gravity.blq"], [])
    times = pd.Series(pd.date_range("2024-01-01", periods=365 * 24, freq="h", tz="UTC"))
    load = pd.Series(load_correction_mgal(site, times))
    tide = pd.Series(tide_correction_mgal(np.full(len(times), 175.0), np.full(len(times), -50.0), times))
    slow_load, slow_tide = (series.rolling(25).mean().rolling(24).mean() for series in (load, tide))
    assert slow_load.corr(slow_tide) < -0.9
