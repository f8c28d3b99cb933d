"""Set files of Micro-g's g, and an A10's red and blue sets."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.instruments.absolute.red_blue import alternates
from gravgis.io.places.absolute_reports import read_report
from gravgis.symbology.fields import FIELD_TITLES
from tests.support import found
from tests.support.instruments import PIER_UGAL, POLE, SITE, drops
from tests.support.micro_g import BARO_UGAL, PIER_MGAL, PROJECT, blq_text, g_sets, set_text, write_g

BY_HAND = {"lon": 108.94, "lat": 34.26, "height": 405, "drop_height": 0.72, "gradient": 0.28}


@pytest.fixture
def run(tmp_path):
    def compute(sets, report=PROJECT, **options):
        return gravgis.compute_absolute(write_g(tmp_path, sets, report), station="XA", **options)

    return compute


def miss_ugal(result):
    return 1000 * (result.result["gravity_mgal"][0] - PIER_MGAL)


def faults(result):
    """Beyond those of any short session of an A10, which makes no datum station."""
    usual = "absolute_sets", "absolute_timing", "absolute_timing.interval", "absolute_error.value"
    return {(f.code, f.severity) for f in result.findings if f.severity != "pass" and f.rule not in usual}


def test_the_project_gives_the_rest(run, tmp_path):
    result = run(g_sets())
    assert miss_ugal(result) == pytest.approx(0, abs=0.1)
    assert faults(result) == set()
    assert result.result.loc[0, ["error_ugal", "separation_ugal"]].tolist() == pytest.approx([0, 30], abs=0.01)
    assert result.result["gravity_sd_mgal"][0] == pytest.approx(np.hypot(8, 0.04 * 72) / 1000, abs=1e-4)  # 9² − 1² − 4²
    assert result.entries.loc[0, ["lon", "lat", "height_m", "gradient_mgal_m"]].tolist() == [108.94, 34.26, 405, 0.28]
    assert tmp_path / "xa.project.txt" in result.provenance.hashes
    assert {*result.sets, *result.result} <= FIELD_TITLES.keys()
    assert read_report(tmp_path / "xa.project.txt", []).gravity_mgal == pytest.approx(PIER_MGAL)


def test_a_whole_day_of_an_fg5_passes(run):
    sets = g_sets(48, 30, separation_ugal=0, noise_ugal=1.5).rename(columns={"Transfer": "Datum"})
    sets.insert(14, "Self Attract", 0.0)
    (too_coarse,) = found(run(sets, PROJECT.replace("A10", "FG5-X")), "absolute_error", "fail")  # the meter's 8 µGal
    assert too_coarse.clause == "GB/T 20256-2006 4.3.1"
    result = run(sets, PROJECT.replace("A10", "FG5-X"), meter_sd=2)
    assert {finding.severity for finding in result.findings} == {"pass"}
    assert not found(result, "absolute_pairs", "pass")
    assert result.result["error_ugal"][0] == pytest.approx(sets["Gravity"].sem(), abs=0.01)


@pytest.mark.parametrize("name", ["Tide", "Load", "Baro", "Polar", "Transfer"])
def test_a_correction_that_g_did_not_make_is_made_once(run, name):
    sets = g_sets(without=[name])
    project = PROJECT.replace("979456509.00", f"{sets['Gravity'].mean():.2f}")
    result = run(sets, project.replace("-78.40", "0.00") if name == "Transfer" else project)
    assert miss_ugal(result) == pytest.approx(0, abs=0.1)
    assert faults(result) == set()
    assert ("ours was added" if name != "Transfer" else "g left the sets") in str(
        found(result, "absolute_corrections", "pass")
    )


@pytest.mark.parametrize(
    ("name", "by_ugal", "severity"),
    [
        ("Tide", 4.8, "pass"),
        ("Tide", -5.2, "fail"),
        ("Load", 0.9, "pass"),
        ("Load", 1.1, "warning"),
        ("Baro", -1.1, "warning"),
        ("Polar", 4.9, "warning"),
        ("Transfer", 5.1, "fail"),
    ],
)
def test_each_correction_is_checked_and_kept(run, name, by_ugal, severity):
    sets = g_sets()
    sets[[name, "Gravity"]] += by_ugal
    result = run(sets)
    assert found(result, "absolute_corrections", severity)
    assert miss_ugal(result) == pytest.approx(0 if name == "Transfer" else by_ugal, abs=0.1)


@pytest.mark.parametrize(
    ("name", "wild_ugal"), [("Tide", 260), ("Load", -110), ("Baro", 19), ("Polar", 21), ("Transfer", -1200)]
)
def test_an_impossible_correction_fails_and_gives_way_to_ours(run, name, wild_ugal):
    sets = g_sets()
    sets.loc[3, ["Gravity", name]] += wild_ugal - sets[name][3]
    result = run(sets, PROJECT.replace("979456509.00", f"{sets['Gravity'].mean():.2f}"))
    assert (miss_ugal(result), faults(result)) == (pytest.approx(0, abs=0.1), {("absolute_impossible", "fail")})
    assert "sets: 4." in found(result, "absolute_impossible", "fail")[0].message


@pytest.mark.parametrize(("dead", "left_ugal"), [(slice(None), -BARO_UGAL), (slice(3, 4), 0)])
def test_the_correction_of_a_dead_barometer_is_taken_out(run, dead, left_ugal):
    sets = g_sets()
    sets.loc[dead, ["Gravity", "Baro"]] -= 0.3 * 975
    sets.loc[dead, "Pres"] = 0
    result = run(sets, PROJECT.replace("979456509.00", f"{sets['Gravity'].mean():.2f}"))
    assert (miss_ugal(result), faults(result)) == (pytest.approx(left_ugal, abs=0.1), {("absolute_impossible", "fail")})


def test_our_own_impossible_correction_fails(run):
    assert not found(run(g_sets(), pole_x=0.5, pole_y=0.6), "absolute_impossible", "fail")
    assert found(run(g_sets(), pole_x=1, pole_y=1), "absolute_impossible", "fail")  # 22.6 µGal


def test_an_unchecked_correction_is_no_pass(run):
    result = run(g_sets().assign(Pres=0.0), None, **BY_HAND)
    (finding,) = found(result, "absolute_unchecked", "warning")
    assert "ocean load, pressure, polar motion." in finding.message
    (finding,) = found(result, "absolute_corrections", "pass")
    assert "tide" in finding.message and "pressure" not in finding.message


@pytest.mark.parametrize(
    ("pressure_hpa", "fault"), [(988, ("absolute_uncorrected", "fail")), (965.5, ("pressure_placeholder", "warning"))]
)
def test_a_constant_pressure_that_g_did_not_use_is_a_placeholder(run, pressure_hpa, fault):
    result = run(g_sets(without=["Baro"]).assign(Pres=pressure_hpa))
    assert (miss_ugal(result), faults(result)) == (pytest.approx(-BARO_UGAL, abs=0.1), {fault})


def test_a_void_set_has_no_say_and_a_junk_pressure_is_named(run):
    sets = g_sets(without=["Baro"])
    sets.loc[[4, 5], ["Pres", "Baro", "Tide", "Accept"]] = 500, -900, 999, 0
    result = run(sets)
    assert (miss_ugal(result), faults(result)) == (pytest.approx(0, abs=0.1), set())
    sets.loc[8, "Pres"] = 500
    result = run(sets)
    assert miss_ugal(result) == pytest.approx(0, abs=0.1)
    assert found(result, "pressure_unusable", "warning")[0].message.endswith(": 9.")
    with pytest.raises(gravgis.InputError, match="every set as not processed"):
        run(g_sets(4), PROJECT.replace("NOT Processed:", "NOT Processed: 1,2,3,4"))


def test_what_nobody_corrected_fails(run):
    result = run(g_sets(without=["Polar", "Baro"]).assign(Pres=0.0), None, **BY_HAND)
    (finding,) = found(result, "absolute_uncorrected", "fail")
    assert "`pole_file`" in finding.message and "no pressure" in finding.message


def test_a_given_value_wins_and_a_disagreement_is_said(run, tmp_path):
    assert faults(run(g_sets(), **BY_HAND | POLE)) == set()
    result = run(g_sets(), gradient=0.3, pole_x=0, pole_y=0, meter_sd=3)
    assert miss_ugal(result) == pytest.approx(0.2 * 72 - 7.05, abs=0.1)
    assert faults(result) == {("absolute_project", "warning")}
    assert result.result["gravity_sd_mgal"][0] == pytest.approx(np.hypot(3, 2.3 * 0.72) / 1000, abs=1e-4)
    (blq := tmp_path / "xa.blq").write_text(blq_text(("XA", 108.94, 34.26, 2, 180)))
    assert miss_ugal(run(g_sets(), ocean_loading=blq)) == pytest.approx(-2 * g_sets()["Load"].mean(), abs=0.1)
    result = run(g_sets(), light_speed=-11)
    assert (miss_ugal(result), faults(result)) == (pytest.approx(0, abs=0.1), {("absolute_option", "warning")})


def test_without_a_project_one_error_names_all_that_is_missing(run, tmp_path):
    with pytest.raises(gravgis.InputError, match=r"give `lat`, `drop_height`, `gradient`\. Or put .*`project`"):
        run(g_sets(), None, lon=108.94, height=405)
    result = run(g_sets(), None, **BY_HAND)
    assert miss_ugal(result) == pytest.approx(0, abs=0.1)
    assert "Transfer Height was 1.00 m" in found(result, "absolute_project", "warning")[0].message
    (elsewhere := tmp_path / "report.txt").write_text(PROJECT, encoding="utf-16")
    assert faults(run(g_sets(), None, project=elsewhere)) == set()
    with pytest.raises(gravgis.InputError, match="give `light_speed`, either `pole_file`"):
        gravgis.compute_absolute(drops(sets=2), station="XA", **BY_HAND)


def test_the_project_of_another_processing_fails(run):
    assert faults(run(g_sets(), PROJECT.replace("979456509", "979456609"))) == {("absolute_project", "fail")}


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_set_that_was_not_processed_takes_its_partner_along(run, is_listed):
    sets = g_sets(13)
    sets.loc[2, "Gravity"] += 500
    result = run(sets if is_listed else sets.drop(2), PROJECT.replace("NOT Processed:", "NOT Processed: 3"))
    assert (miss_ugal(result), result.result["sets"][0]) == (pytest.approx(0, abs=0.1), 10)
    assert "left out: 4, 13" in found(result, "absolute_pairs", "warning")[0].message
    assert [finding.measured for finding in found(result, "absolute_restart", "pass") if finding.limit == 8] == [1]


def test_red_sets_alone_are_refused_unless_the_user_knows_better(run):
    with pytest.raises(gravgis.InputError, match="`red_blue='no'`"):
        run(g_sets()[::2])
    assert miss_ugal(run(g_sets()[::2], red_blue="no")) == pytest.approx(-15, abs=0.1)


@pytest.mark.parametrize("without", [[], ["Tide"]])
def test_a_zone_never_moves_gs_times_though_drift_favours_it(run, without):
    sets = g_sets(8, 3, without=without)
    mimic_ugal = g_sets(8, 3)["Tide"] - g_sets(8, 3, clock_h=-8)["Tide"]
    sets["Gravity"] += mimic_ugal - mimic_ugal.mean()
    result = run(sets, PROJECT.replace("979456509.00", f"{sets['Gravity'].mean():.2f}"), timezone="+08:00")
    assert miss_ugal(result) == pytest.approx(0, abs=0.1)
    (finding,) = found(result, "absolute_clock", "warning")
    assert "was not applied" in finding.message and "Time Offset" in finding.message


def test_a_local_clock_fails_and_is_sent_back_to_g(run):
    sets = g_sets(noise_ugal=1, clock_h=8)
    (finding,) = found(run(sets, timezone="+08:00"), "absolute_tide", "fail")
    assert "Time Offset" in finding.message and "`timezone`" not in finding.message


def test_without_gs_tide_its_time_offset_is_not_checked(run):
    sets = g_sets(without=["Tide"])
    project = PROJECT.replace("979456509.00", f"{sets['Gravity'].mean():.2f}").replace("0 0:0:0", "0 -8:0:0")
    result = run(sets, project)
    assert faults(result) == {("absolute_unchecked", "warning")}
    assert not found(result, "absolute_clock", "pass")


@pytest.mark.parametrize("written_h", [0, 8])
def test_gs_tide_shows_whether_the_times_hold_the_offset(run, written_h):
    sets = g_sets().assign(Time=g_sets(clock_h=written_h)["Time"])
    result = run(sets, PROJECT.replace("0 0:0:0", "0 -8:0:0"))
    assert (result.sets["time_utc"][0].hour, faults(result)) == (2, set())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Set\tTime", "Set\tDrop\tTime", "g's drop file"),
        ("Source Data", "g Processing Report", "g's project report"),
        ("Polar", "Polr", "lacks the columns: Polar"),
        ("\t121\t", "\t366\t", "row 5: 2026 has no day 366"),
        ("\t98\t2\n", "\t98\n", "row 5: it has 17 values for 18 headings"),
        ("\n2\t", "\n1\t", "row 6: set 1 stands twice"),
        ("\t979456", "\t456", "not gravity in µGal"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, old, new, message):
    (file := tmp_path / "xa.set.txt").write_text(set_text(g_sets()).replace(old, new))
    with pytest.raises(gravgis.InputError, match=message):
        gravgis.compute_absolute(file, station="XA", **BY_HAND)


def test_a_report_whose_transfer_was_off_holds_at_the_height_of_the_drop(tmp_path):
    (file := tmp_path / "xa.project.txt").write_text(PROJECT.replace("-78.40", "0.00"), encoding="utf-8")
    assert read_report(file, []).gravity_mgal == pytest.approx(979_456.509 + 0.28 * 0.72)


def test_a_table_of_red_and_blue_drops_is_paired_and_a_wrong_zone_still_fails():
    table = drops(sets=13)
    table["gravity (µGal)"] += 35 * (table.index // 100 % 2 - 0.5)
    result = gravgis.compute_absolute(table, **SITE | POLE)
    assert result.result["gravity_mgal"][0] == pytest.approx(PIER_UGAL / 1000, abs=0.0015)
    assert result.result["error_ugal"][0] < 1
    assert faults(result) == {("absolute_pairs", "warning")}
    naive = table.assign(time=table["time_utc"].dt.tz_localize(None)).drop(columns="time_utc")
    assert found(gravgis.compute_absolute(naive, **SITE | POLE, timezone="+08:00"), "absolute_tide", "fail")
    assert found(gravgis.compute_absolute(table, **SITE | POLE, timezone="+08:00"), "absolute_option", "warning")


@pytest.mark.slow
@pytest.mark.parametrize("count", [4, 12, 48])
def test_noise_and_drift_are_not_taken_for_red_and_blue_but_a_wild_set_does_not_hide_them(count):
    numbers, random = pd.Series(np.arange(1, count + 1)), np.random.default_rng(0)
    apart = pd.Timedelta(minutes=5)
    assert sum(alternates(numbers, n % 3 * numbers + random.normal(0, 2, count), apart) for n in range(100)) <= 1
    wild_ugal = 300 * (numbers == 7)
    assert alternates(numbers, 35 * (numbers % 2) + random.normal(0, 0.5, count) + wild_ugal, apart)


@pytest.mark.slow
def test_a_survey_file_finds_the_project_and_writes_every_paper(tmp_path):
    write_g(tmp_path, g_sets(13, noise_ugal=1))
    (tmp_path / "survey.toml").write_text('[absolute]\ndrops = "xa.set.txt"\nstation = "XA"\n')
    survey = gravgis.run_survey(tmp_path / "survey.toml")
    survey.write(tmp_path / "out", lang="zh")
    assert miss_ugal(survey.absolute) == pytest.approx(0, abs=1)
    assert "xa.project.txt" in (tmp_path / "out" / "manifest.json").read_text("utf-8")
