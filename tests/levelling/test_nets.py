import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.symbology.fields import FIELD_TITLES
from tests.support import found
from tests.support.levelling import known, net, table, write_net

FACES = "from,to,side,setup,active,back_black,back_red,fore_black,fore_red,back_sight,fore_sight\n"
HALF = "1500,6187,1000,5787,50,50"  # a set-up that rises half a metre


def adjust(sections, marks, **options):
    return gravgis.adjust_levelling(sections, benchmarks=marks.iloc[[0, -1]], stations=marks, **options)


def section(rows, **options):
    result = gravgis.adjust_levelling(
        table(f"from,to,side,difference_m,length_km\n{rows}"), benchmarks=known(A=0), order=3, **options
    )
    return result.sections.loc[0, ["difference_m", "passes"]].tolist()


def test_without_noise_the_normal_heights_come_back():
    sections, marks = net(sd_mm=0)
    result = gravgis.adjust_levelling(sections, benchmarks=marks[:1], stations=marks)
    assert result.benchmarks.set_index("station")["height_m"][marks["station"]].tolist() == pytest.approx(
        marks["height_m"].tolist(), abs=5e-5
    )


@pytest.mark.slow
def test_stated_errors_hold_and_nothing_is_suspected():
    ratios, suspected = [], 0
    for seed in range(40):
        sections, marks = net(seed)
        result = adjust(sections, marks)
        new = result.benchmarks.set_index("station").query("not is_control")
        ratios += ((new["height_m"] - marks.set_index("station")["height_m"]).dropna() / new["height_sd_m"]).tolist()
        suspected += bool(result.suspects)
    assert 0.88 < np.sqrt(np.mean(np.square(ratios))) < 1.15
    assert suspected <= 2


def test_a_bad_section_is_the_only_one_marked():
    result = adjust(*net(bad="B21B22"))
    assert result.sections.query("state != 'good'")[["from_station", "to_station"]].to_numpy().tolist() == [
        ["B21", "B22"]
    ]
    assert len(found(result, "level_misclosure", "fail")) >= 2
    assert found(result, "suspect_section")[0].measured == pytest.approx(200, abs=45)
    tables = (result.benchmarks, result.sections, result.lines, result.loops)
    assert {column for rows in tables for column in rows} - {"geometry"} <= FIELD_TITLES.keys()


def test_a_wrong_known_height_is_named():
    sections, marks = net()
    given = marks.iloc[[0, 4, 12, 20, 24]].assign(
        height_m=lambda rows: rows["height_m"] + 0.3 * (rows["station"] == "B22")
    )
    assert (
        found(gravgis.adjust_levelling(sections, benchmarks=given, stations=marks), "suspect_section")[0].subject
        == "B22"
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A,B,,1.000,4\nB,A,,-1.024,4", [1.012, True]),
        ("A,B,,1.000,4\nB,A,,-1.025,4", [1.0125, False]),
        ("A,B,,1.000,4\nB,A,,-1.050,4\nA,B,,1.046,4", [1.048, True]),  # the repeat replaces
        ("A,B,,1.000,4\nB,A,,-1.030,4\nA,B,,1.020,4", [1.020, True]),  # the repeat is averaged
        ("A,B,,1.000,4\nB,A,,-1.050,4\nA,B,,1.002,4", [1.0255, False]),
        ("A,B,,1.000,4\nB,A,,-1.050,4\nA,B,,1.002,4\nB,A,,-1.003,4", [1.002, True]),
        ("A,B,left,1.000,4\nA,B,right,1.020,4", [1.010, False]),
        ("A,B,left,1.000,4\nA,B,right,1.020,4\nA,B,,1.013,4", [1.011, True]),  # all three
        ("A,B,left,1.000,4\nA,B,right,1.020,4\nA,B,,1.022,4", [1.021, True]),
        ("A,B,left,1.000,4\nA,B,right,1.020,4\nA,B,,1.050,4", [3.07 / 3, False]),  # none is rejected yet
        ("A,B,left,1.000,4\nA,B,right,1.050,4\nA,B,left,1.001,4\nA,B,right,1.051,4", [1.0255, False]),
        ("A,B,left,1.000,4\nA,B,right,1.002,4\nB,A,left,-1.200,4\nB,A,right,-1.202,4", [1.101, False]),
    ],
)
def test_the_rules_of_6_9(rows, expected):
    assert section(rows) == [pytest.approx(expected[0]), expected[1]]


@pytest.mark.parametrize(
    ("start_m", "rise_m", "limits"), [(100, 10, (12, 20)), (1001, 10, (15, 25)), (100, 401, (15, 25))]
)
def test_a_loop_of_mixed_order(start_m, rise_m, limits):
    rows = table(f"from,to,dh,length_km,order\nA,B,{rise_m},4,三\nB,C,0,5,三\nC,A,{-rise_m},16,IV")
    loop = gravgis.adjust_levelling(rows, benchmarks=known(A=start_m)).loops.iloc[0]
    assert loop["limit_mm"] == pytest.approx(np.hypot(3 * limits[0], 4 * limits[1]))


def test_a_misclosure_is_spread_by_set_ups_and_a_long_route_fails():
    rows = table("from,to,dh,length_km,setups,earlier_m\nA,B,1,45,100,1.3\nB,C,1,45,300,")
    result = gravgis.adjust_levelling(rows, benchmarks=known(A=0, C=2.04))
    assert result.sections["residual_mm"].tolist() == pytest.approx([10, 30])
    assert found(result, "level_length", "fail")[0].limit == 80
    assert found(result, "section_moved", "fail")[0].subject == "A → B"


@pytest.mark.parametrize(
    "heads",
    [
        ["A,B,,1,", ",,,2,", ",,,3,0", ",,,3,", ",,,4,"],  # spoilt and taken again on the spot
        ["A,B,,1,", ",,,2,", "A,B,,3,", ",,,4,"],  # a new page
        ["A,B,right,,", *[",,,,"] * 3, "A,B,left,,", *[",,,,"] * 3],
        [f"A,B,,{number}," for number in "12341234"],
    ],
)
def test_a_books_runs_stay_whole(heads):
    result = gravgis.adjust_levelling(
        table(FACES + "".join(f"{head},{HALF}\n" for head in heads)), benchmarks=known(A=0)
    )
    assert result.benchmarks["height_m"][1] == pytest.approx(2)


def test_small_discrepancies_of_one_sign_fail_their_line():
    rows = pd.DataFrame({"from": [*"ABCDEFGH"], "to": [*"BCDEFGHI"], "dh": 1.011, "back": -1.0, "length_km": 4})
    result = gravgis.adjust_levelling(rows, benchmarks=known(A=0, Z=8), order=3)
    assert found(result, "section_discrepancy", "fail")[0].measured == pytest.approx(88 / (12 * 32**0.5))
    assert found(result, "benchmark_unused")[0].subject == "Z"


def test_an_old_section_may_be_checked_one_way():
    result = gravgis.adjust_levelling(
        table("from,to,dh,earlier,length_km\nA,B,1.03,1,4"), benchmarks=known(A=0, B=1), order=3
    )
    assert not [finding for finding in result.findings if finding.severity == "fail"]


def test_two_ways_between_the_same_marks_are_a_loop():
    rows = table("from,to,dh,length_km,section\nA,B,1.00,2,north\nA,B,1.01,6,south")
    assert gravgis.adjust_levelling(rows, benchmarks=known(A=0)).loops["misclosure_mm"].abs().tolist() == pytest.approx(
        [10]
    )
    with pytest.raises(gravgis.InputError, match=r"row 2.*two sections"):
        gravgis.adjust_levelling(rows.drop(columns="section"), benchmarks=known(A=0))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,dh,length_km\nA,B,1,2\nC,D,1,2", "known height: C, D"),
        ("from,to,dh,back_m,length_km\nA,B,5.001,5.003,2", "opposite sign"),
        ("from,to,dh,sight_m,method\nA,B,1.664,250,direct\nB,A,1.657,250,direct", "signs are opposite"),
        (f"{FACES}A,B,,1,,{HALF}\n,,,1,,{HALF}", "is this a repeat"),
        (f"{FACES}A,B,,,,{HALF}\n,,,,,{HALF}\nA,B,,,,{HALF}", "is this a repeat"),
        ("from,to,slope_m,angle_deg,仪器高,觇标高,active\nA,B,100,1,1,1,0\nA,B,100,1,,,", "row 2.*missing"),
        ("from,to,dh,length\nA,B,1,2400", "possible range"),
        ("from,to,slope_m,angle,仪器高,觇标高\nA,B,100,1.0732,1,1", "1°07′32″"),
    ],
)
def test_bad_input(text, cause):
    with pytest.raises(gravgis.InputError, match=cause):
        gravgis.adjust_levelling(table(text), benchmarks=known(A=0))


@pytest.mark.slow
def test_heights_and_their_errors_feed_anomalies_grids_and_the_papers(tmp_path):
    given, marks = write_net(tmp_path), net()[1]
    rough = marks.assign(
        gravity_mgal=979_650 - 0.1967 * marks["height_m"] + 3 * (marks["lat"] - 34),
        height_m=marks["height_m"].round(-1),
    )
    rough.to_csv(tmp_path / "gravity.csv", index=False)
    level = "".join(f"{name} = '{file.name}'\n" for name, file in given.items())
    (tmp_path / "survey.toml").write_text(f"[level]\n{level}[anomalies]\nstations = 'gravity.csv'\n[grid]\n")
    survey = gravgis.run_survey(tmp_path / "survey.toml")
    survey.write(tmp_path / "out")
    for stations in (survey.anomalies.stations, survey.grid.stations):
        assert stations["height_m"].tolist() == pytest.approx(marks["height_m"].tolist(), abs=0.04)
    assert survey.anomalies.stations["free_air_sd_mgal"].tolist() == pytest.approx(
        (0.3086 * stations["height_sd_m"]).tolist()
    )
    assert "The heights have no standard errors" not in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Heights (table D6)" in pd.read_excel(tmp_path / "out" / "results.xlsx", sheet_name=None)
    bare = gravgis.compute_anomalies(rough.drop(columns="height_m"), heights=tmp_path / "out" / "levelling.gpkg")
    assert bare.stations["free_air_mgal"].tolist() == survey.anomalies.stations["free_air_mgal"].tolist()

    poor = rough.assign(height_m=marks["height_m"], height_sd_m=1.5)
    assert found(gravgis.compute_anomalies(poor), "height_error", "fail")
    assert found(gravgis.compute_anomalies(poor, difficult=True), "height_error", "pass")
    errors_mgal = [
        gravgis.grid_anomalies(poor.assign(height_sd_m=sd_m)).cells["error_mgal"].mean() for sd_m in (0, 100)
    ]
    assert errors_mgal[1] > errors_mgal[0]
