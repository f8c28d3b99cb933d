"""The examples of GB 12898-91, Appendices B to D."""

import numpy as np
import pandas as pd
import pytest

import gravgis
from gravgis.levelling.traverses import refractivity_ppm
from tests.support import found
from tests.support.levelling import I_ANGLE, known, table

BOOK = """起点,终点,后尺下丝,后尺上丝,前尺下丝,前尺上丝,后尺黑面,后尺红面,前尺黑面,前尺红面
A,B,1571,1197,739,363,1384,6171,551,5239
,,2121,1747,2196,1821,1934,6621,2008,6796
,,1914,1539,2055,1678,1726,6513,1866,6554
,,1965,1700,2141,1874,1832,6519,2007,6793
,,1540,1069,2813,2357,1304,6091,2585,7272
"""
RECIPROCAL = """from,to,slope_m,correction_mm,additive_mm,scale_ppm,angle,instrument_height_m,target_height_m
N1,N2,724.2330,8,0.98,-11,0°50′55.5″,1.575,1.559
N2,N1,724.2300,8,0.98,-11,-0°51′15.0″,1.559,1.575
N2,N3,855.1442,8,0.98,-11,0°33′43.6″,1.559,1.553
N3,N2,855.1385,8,0.98,-11,-0°34′07.3″,1.553,1.559
N3,N4,871.1820,10,0.98,-11,-1°10′56.8″,1.625,1.5452
N4,N3,871.1882,10,0.98,-11,1°10′31.8″,1.5452,1.625
"""
LEAP_FROG = """from,side,to,slope_m,angle,target_height_m
A1,左,N1,167.9871,1°07′32.3″,1.5842
A1,左,N2,108.8523,0°19′11.8″,2.148
A1,右,N1,167.9583,1°08′33.6″,1.5842
A1,右,N2,108.8120,0°20′32.4″,2.148
A2,左,N2,457.5964,1°19′20.8″,2.148
A2,左,N3,471.7165,-0°24′41.4″,1.5842
A2,右,N2,457.6064,1°19′42.9″,2.148
A2,右,N3,471.7284,-0°24′18.9″,1.5842
"""


def test_tables_d4_and_d6(tmp_path):
    names = ["S", *"123456", "E"]
    marks = pd.DataFrame({"station": names, "lon": 109, "lat": 24 + np.array([28, 25, 22, 19, 16, 14, 11, 9]) / 60})
    observed_m = np.array([20.345, 77.304, 55.577, 73.451, 17.094, 32.772, 80.548])
    half_m = np.array([-1.9, 1.3, -1.6, -1.6, 0.6, -2.3, 1.5]) / 2000
    # Table D4's differences are rounded, so D6's own means are taken back through the staff correction.
    mean_m = np.array([20.345, 77.300, 55.575, 73.448, 17.094, 32.770, 80.545]) / (1 - 0.04e-3)
    assert mean_m == pytest.approx(observed_m, abs=0.001)
    sections = pd.DataFrame(
        {"from": names[:-1], "to": names[1:], "往测高差": mean_m + half_m, "返测高差": half_m - mean_m}
    )
    sections["距离(km)"] = [5.8, 5.6, 5.0, 6.0, 5.4, 5.7, 5.9]
    result = gravgis.adjust_levelling(
        sections, benchmarks=known(S=424.876, E=781.960), stations=marks, order=3, staff_error=-0.04
    )
    printed_m = [424.876, 445.222, 522.523, 578.099, 651.548, 668.643, 701.414, 781.960]
    assert result.benchmarks["height_m"].tolist() == pytest.approx(printed_m, abs=0.001)
    assert result.sections["normal_correction_mm"].tolist() == pytest.approx(
        [1.51, 1.68, 1.91, 2.13, 1.52, 2.36, 1.70], abs=0.006
    )
    assert result.loops.loc[0, ["misclosure_mm", "limit_mm"]].tolist() == pytest.approx([5.8, 12 * 39.4**0.5], abs=0.05)
    assert found(result, "level_mean_error", "pass")[0].measured == pytest.approx(0.34, abs=0.005)
    result.write(tmp_path)
    sheet = pd.read_excel(tmp_path / "levelling.xlsx").to_numpy()
    assert sheet[:-1, 10:14].sum(axis=1).tolist() == sheet[1:, 13].tolist()
    assert sheet[:-1, 10:12].T.tolist() == [[20345, 77300, 55575, 73448, 17094, 32770, 80545], [2] * 7]
    assert sheet[-2, 9] == -4.0


def test_the_field_book_of_figure_d4():
    result = gravgis.adjust_levelling(table(BOOK), benchmarks=known(A=100), order=3)
    assert result.setups["difference_mm"].tolist() == [832.5, -74.5, -140.5, -174.5, -1281.0]
    assert result.setups["running_difference_m"].tolist() == pytest.approx([-0.2, -0.3, -0.5, -0.7, 0.8])
    assert result.benchmarks["height_m"][1] == pytest.approx(99.162)
    assert not found(result, "level_setup")
    assert found(result, "level_odd_setups", "fail") and found(result, "section_single", "fail")


@pytest.mark.parametrize(
    ("old", "new", "order", "fails"),
    [
        ("1726,6513", "1726,6516", 3, 1),
        ("1726,6513", "1726,6516", 4, 0),
        ("1726,6513", "1726,6413", 4, 2),  # the other staff's constant
        ("1540,1069", "1546,1069", 3, 1),
        ("1571,1197,739,363", "1771,997,939,163", 3, 1),
    ],
)
def test_a_set_ups_limits(old, new, order, fails):
    result = gravgis.adjust_levelling(table(BOOK.replace(old, new)), benchmarks=known(A=100), order=order)
    assert len(found(result, "level_setup", "fail")) == fails


def test_the_river_crossing_of_tables_c1_and_c2():
    halves = "from,to,method,sight_m,near_mm,far_mm,link_m\n"
    halves += "b1,b2,direct,250,2336,1470,0.798\nb2,b1,直接读尺法,250,672,1477,-0.852\n"
    one = gravgis.adjust_levelling(table(halves), benchmarks=known(b1=0))
    assert one.benchmarks["height_m"][1] == pytest.approx(1.6605)
    assert found(one, "river_crossing", "fail")[0].limit == 2
    two = table(halves + "b1,b2,direct,250,2356,1470,0.798\nb2,b1,direct,250,672,1477,-0.852\n")
    verdicts = [
        len(found(gravgis.adjust_levelling(two, benchmarks=known(b1=0), order=n), "river_crossing")) for n in (3, 4)
    ]
    assert verdicts == [1, 0]


def test_the_rounds_of_table_d1():
    faces = (("04′00.5″", "26.0"), ("03′56.0″", "24.5"), ("03′55.5″", "25.0"), ("03′56.5″", "25.5"))
    rows = "".join(
        f"N1,N2,825.25{mm},90°{left},269°55′{right}″,1.5475,1.715\n"
        for mm, (left, right) in zip("3320", faces, strict=True)
    )
    result = gravgis.adjust_levelling(table(f"from,to,斜距,盘左,盘右,仪器高,觇标高\n{rows}"), benchmarks=known(N1=0))
    assert 3600 * result.sights["angle_deg"][0] == pytest.approx(-255.9, abs=0.05)
    assert result.sights.loc[0, ["slope_m", "angle_spread_arcsec"]].tolist() == pytest.approx([825.252, 3.0])
    assert found(result, "section_single", "fail")


def test_the_traverses_of_tables_d2_and_d3():
    both = gravgis.adjust_levelling(table(RECIPROCAL), benchmarks=known(N1=0)).sections
    assert both["difference_m"].tolist() == pytest.approx([10.7782, 8.4445, -17.8453], abs=1e-4)
    assert both["discrepancy_mm"].tolist() == pytest.approx([13.9, 16.6, 13.7], abs=0.1)
    assert both["limit_mm"].round().tolist() == [38, 42, 42]
    leaps = gravgis.adjust_levelling(table(LEAP_FROG), benchmarks=known(N1=0)).sections
    assert leaps["difference_m"].tolist() == pytest.approx([-3.2609, -13.3828], abs=1e-4)
    assert leaps["limit_mm"].tolist() == pytest.approx([14 * 0.2768**0.5, 14 * 0.9292**0.5], abs=0.01)


def test_the_weather_against_a_makers_formula():
    # Leica's for 0.85 µm: 281.8 − (0.29065 p − 4.126e-4 h E) / (1 + t / 273.16), here for saturated air at 20 °C.
    ours = refractivity_ppm(0.85, *(pd.Series([value]) for value in (20.0, 20.0, 900.0)))[0]
    assert ours == pytest.approx((0.29065 * 900 - 4.126e-2 * 23.38) / (1 + 20 / 273.16), abs=0.05)
    hot = table(RECIPROCAL).drop(columns="correction_mm").assign(temperature_c=20, wet_c=20, pressure_hpa=900)
    result = gravgis.adjust_levelling(hot, benchmarks=known(N1=0), wavelength=0.85, reference_refractivity=281.8)
    assert result.sights["slope_m"][0] == pytest.approx(724.233 * (1 + (281.8 - ours - 11) / 1e6) + 0.00098)


def test_long_sights_are_trigonometric_heights():
    # Two marks of one height, 5 km apart: each sees the other below its horizon by (1 − k) D / 2R.
    dip_deg = -np.degrees(0.86 * 5000 / 2 / 6_369_000)
    sights = table("from,to\nA,B\nB,A").assign(
        slope_m=5000, angle_deg=dip_deg, instrument_height_m=1.5, target_height_m=1.5
    )
    result = gravgis.adjust_levelling(sights, benchmarks=known(A=0, B=0.26))
    assert result.sections.loc[0, ["discrepancy_mm", "limit_mm"]].tolist() == pytest.approx([0, 500], abs=0.1)
    assert result.loops.loc[0, ["limit_mm", "passes"]].tolist() == [pytest.approx(250), False]


def values(name, order=3, **columns):
    return (
        gravgis.check_level(pd.DataFrame({"instrument": "X", "check": name, **columns}), order=order)
        .checks["value"]
        .tolist()
    )


def test_the_i_angle_of_table_b7():
    result = gravgis.check_level(table(I_ANGLE))
    assert result.checks["value"].tolist() == pytest.approx([-8.45, 1512.25], abs=0.006)
    assert found(result, "level_instrument", "pass") and not found(result, "level_instrument", "fail")
    assert found(
        gravgis.check_level(table(I_ANGLE.replace("151", "152", 1).replace("1511", "1491").replace("1520", "1490"))),
        "level_instrument",
        "fail",
    )


def test_the_other_checks_of_appendix_b():
    pair = values("staff_pair", group=[1, 2], a=[1452.96, 1453.41], b=[6140.03, 6240.63], c=[4687, 4787])
    assert pair == pytest.approx([0.45, 0.07, 0.22])
    assert values("staff_bend", a=[2], b=[11], c=[4]) == [8]
    assert values(
        "metre_length", group=[1, 1, 2], a=[1.2, 1.4, 0], b=[1001.55, 1001.74, 1000.431], c=0.022
    ) == pytest.approx([0.41])
    assert values(
        "decimetres", group=2, a=[2.09, 101.88, 201.86, 301.87, 401.85], b=[0, 0.008, -0.013, -0.005, -0.017]
    ) == pytest.approx([-0.257])
    intervals = [51, 51, 52, 51, 51, 51, 51, 52, 499, 499, 501, 501, 500, 501, 499, 500]
    assert values("stadia", distance_m=[5.5] * 8 + [50.45] * 8, a=intervals, b=0) == pytest.approx(
        [100.167, 0.366, 0.082], abs=0.001
    )
    heights = {"a": 0, "b": [67.375, 83, 169.625, 273.375, 414.625], "c": [1586.375, 1602, 1688, 1789.875, 1929.625]}
    assert values("focus", distance_m=[5, 10, 20, 30, 50], **heights) == pytest.approx([0.53], abs=0.01)
    rounds = np.array([136, 134.5, 134.5, 134.5, 134.5, 135.5, 136, 134.5, 135, 134.5])
    six = np.concatenate([rounds + shift for shift in (0, -0.2, -0.3, 0.1, 0.1, -0.1)])
    assert values("setup_error", group=np.arange(60) // 10, a=six) == pytest.approx([0.64, 0.2], abs=0.005)
    assert values("micrometer", a=[0], b=[1.70], c=[2.64]) == pytest.approx([-2.17])
    angles = ["-1°53′25.0″", "-1°43′33.2″", "-1°33′44.5″", "-1°23′54.4″"]
    error = np.sqrt((0.30**2 + 0.22**2) / 6) * 206_265 / 34_930
    assert values("vertical_angle", group=1, distance_m=34.93, a=[0, 100.01, 100, 100], angle=angles) == pytest.approx(
        [error], abs=0.03
    )
    with pytest.raises(gravgis.InputError, match="lacks the groups"):
        values("i_angle", group=1, distance_m=6, a=[1], b=[2])
