"""Which runs make a section, and what it then weighs."""

import numpy as np
import pytest

import gravgis
from gravgis.levelling.runs import Run
from gravgis.levelling.sections import sections_of
from tests.support import found
from tests.support.levelling import known, table

SIDES = {"L": "left", "R": "right"}


def runs_of(text):
    """Forward, Back, Left, Right or Mean, and the millimetres over 1 m. ! is faulty. The limits are 24 and 16 mm."""
    for word in text.split():
        ends, rise_m = ("BA" if word[0] == "B" else "AB"), 1 + int(word[1:].rstrip("!")) / 1000
        signed_m = -rise_m if word[0] == "B" else rise_m
        run = Run(*ends, signed_m, 4, 3, "book", 1, side=SIDES.get(word[0], ""), is_mean=word[0] == "M")
        yield run._replace(is_faulty="!" in word)


def level(text, benchmarks=None):
    rows = "".join(f"{run[0]},{run[1]},{run.difference_m},4\n" for run in runs_of(text))
    return gravgis.adjust_levelling(
        table(f"from,to,dh,length_km\n{rows}"), benchmarks=known(**benchmarks or {"A": 0}), order=3
    )


@pytest.mark.parametrize(
    ("text", "mean_mm", "used", "discrepancy_mm", "passes"),
    [
        ("F0 B2 F4 B6 F8 B10", 5, 6, -2, True),
        ("F0 F3 F6 B9 B11", 6.5, 5, -7, True),  # each direction counts alike
        ("F0 F2 F4 F6 F8", 4, 5, np.nan, True),
        ("F0 F2 F4 F500", 2, 3, np.nan, True),  # the last is the bad one
        ("F0 F500", 500, 1, np.nan, True),
        ("F0 B2 F500 B6 F8 B10", 5, 5, -2, True),
        ("F0 B2 F500", 1, 2, -2, True),
        ("F0 B20 F40", 30, 2, 20, True),  # 6.9 a takes the repeat
        ("F0 F20 B40", 25, 3, -30, False),  # 6.9 a asks for the other run
        ("F0 B50 F100", 50, 3, -50, False),  # the means agree, but no run does
        ("F0 B2 F100 B102 F4 B6", 3, 4, -2, True),
        ("L0 R2 L4 R6 L8 R10", 5, 6, 2, True),
        ("L0 R2 L4", 2, 3, 0, True),
        ("L0 R50 L2 R4", 2, 3, 3, True),
        ("L0 R2 L90", 1, 2, 2, True),
        ("L0 R50 L100 R52", 51, 2, -2, True),  # 6.9 b, with a second repeat
        ("L0 R50 L2 R52", 26, 4, 50, False),
        ("M0 M4", 2, 4, np.nan, True),
        ("M0 F500", 500, 1, np.nan, True),  # where there are runs, a mean is only compared
        ("M0 L2 R6", 4, 2, 4, True),
        ("F0 B30 M15", 15, 2, -30, False),
        ("M50 F0 B100", 50, 2, -100, False),
        ("F500 B500 F500 F0 B2", 1, 2, -2, True),  # 6.9 d: a later whole pair replaces
        ("F500 B500 F500 B500 F100 B100 F100 F0 B2", 1, 2, -2, True),
        ("F0 B2 F500 B500 F500 B500 F500 F4 B6", 3, 4, -2, True),
        ("L500 R500 L500 R500 L0 R2", 1, 2, 2, True),
        ("M500 M500 M0", 0, 2, np.nan, True),
        ("F0 B2 F500 B500 F4", 2, 3, 0, True),  # the first pair is confirmed since
        ("F0 F0 F0 B20 F40", 10, 4, -20, True),  # the last two are no new pair
        ("F9! B0 F2", 1, 2, 2, True),  # a faulty run yields to a sound one
        ("F2 B0 F9!", 1, 2, 2, True),
        ("L9! R0 F2", 1, 2, -2, True),
        ("F0! B0 F500", 250, 2, 500, False),
        ("F2! B0", 1, 2, 2, True),
        ("F500 B500 F0! B0", 0, 2, 0, True),  # but not to one that it was to replace
    ],
)
def test_all_that_agree_are_used(text, mean_mm, used, discrepancy_mm, passes):
    section = sections_of(runs_of(text), 0).table.iloc[0]
    assert (section["runs_used"], section["passes"]) == (used, passes)
    assert [1000 * (section["difference_m"] - 1), section["discrepancy_mm"]] == pytest.approx(
        [mean_mm, discrepancy_mm], nan_ok=True
    )


def test_three_pairs_raise_no_warning_and_are_three_times_as_good():
    result = level("F0 B0 F0 B0 F0 B0")
    assert not found(result, "section_reobserved")
    assert result.benchmarks.loc[1, ["height_m", "height_sd_m"]].tolist() == pytest.approx([1, 0.012 / 3**0.5])


def test_a_run_left_out_is_counted_and_one_that_is_not_is_not():
    assert "A → B (1/5)" in found(level("F0 B0 F500 B0 F0"), "section_reobserved", "warning")[0].message
    assert not found(level("F0 B50 F100"), "section_reobserved")


@pytest.mark.parametrize(
    ("text", "height_m", "outcome"),
    [
        ("F0 B50 F46", 1.048, "met"),  # 6.9 a
        ("F0 B0 F100 B100", 1.1, "met"),  # 6.9 d: the first pair did not close
        ("F0 B0 F30 B30", 1.015, "unsure"),  # either pair closes
        ("F0 B0 F500", 1, "unsure"),  # the repeat is what is left out
    ],
)
def test_a_rejection_needs_a_broken_limit(text, height_m, outcome):
    findings = level(text, {"A": 0, "B": height_m}).findings
    assert [finding.outcome for finding in findings if finding.rule == "section_reobserved"] == [outcome]


def test_only_a_route_can_decide_between_two_good_pairs():
    on_spur, on_route = level("F0 B0 F100 B100"), level("F0 B0 F0 F100 B100", {"A": 0, "B": 1.1})
    assert [finding.severity for finding in found(on_spur, "section_reobserved")] == ["fail"]
    assert on_spur.benchmarks["height_sd_m"][1] == pytest.approx(np.hypot(0.1, 0.012))
    assert [finding.severity for finding in found(on_route, "section_reobserved")] == ["warning"]
    assert on_route.loops["misclosure_mm"].item() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "means"),
    [
        ("from,to,mean_m,dh,length_km\nA,P,1,,4\nP,B,,1,4", False),
        ("起点,终点,高差中数(mm),往测高差,距离\nA,P,1000,,4\nP,B,1000,1,4", False),
        ("from,to,dh,side,length_km\nA,P,1,,4\nP,B,1,left,4", True),
    ],
)
def test_a_mean_weighs_as_two_runs_and_is_not_checked(text, means):
    result = gravgis.adjust_levelling(table(text), benchmarks=known(A=0, B=2.009), order=3, means=means)
    assert result.sections["residual_mm"].tolist() == pytest.approx([3, 6])
    assert [finding.subject for finding in found(result, "section_single")] == ["P → B"]
    assert [finding.subject for finding in found(result, "section_unchecked")] == ["A → P"]
    assert {f.outcome for f in result.findings if f.code in ("section_discrepancy", "level_mean_error")} == {
        "unchecked"
    }


def test_a_mean_beside_its_runs_is_only_compared():
    rows = table("from,to,dh,back,mean,length_km\nA,B,1.001,-1.002,1.002,4\nB,C,1,-1,1.1,4")
    result = gravgis.adjust_levelling(rows, benchmarks=known(A=0))
    assert result.sections["difference_m"].tolist() == pytest.approx([1.0015, 1])
    assert "in rows 2," in found(result, "column_unused")[0].message
    with pytest.raises(gravgis.InputError, match="stands alone"):
        gravgis.adjust_levelling(rows, benchmarks=known(A=0), means=True)
