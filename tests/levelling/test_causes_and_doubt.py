"""One blunder is one item of work, and marks only the heights that it reaches."""

import pandas as pd
import pyogrio
import pytest

import gravgis
from gravgis.core.findings import work_items
from tests.support import found, levelling_rows
from tests.support.levelling import net
from tests.support.levelling_rows import level, line, loop, section

ENDS = {"A": 100, "B": 100, "C": 100}


def work(result):
    """The code of each failure that nothing explains, with the rules of what it explains."""
    items = work_items(result.findings)
    return [(cause.code, {own.rule for own in effects}) for cause, effects in items if cause.severity == "fail"]


def doubtful(result):
    return set(result.benchmarks.query("is_doubtful")["station"])


@pytest.mark.slow
def test_a_misread_run_explains_its_section_line_route_and_mean_error(tmp_path):
    rows = line("A", "B", 20) + line("B", "C") + line("AB10", "S", 1) + line("A", "T", 1)
    rows[9]["difference_m"] = 0.4
    result = level(rows, ENDS, order=3)
    rules = {"section_discrepancy", "section_discrepancy.line", "level_misclosure", "level_mean_error.accidental"}
    assert work(result) == [("suspect_section", rules)]
    # Mark n moves by 10 mm for each section to its nearer end, and may err by 6 mm √(4 n (20 − n) / 20).
    assert doubtful(result) == {"S", *(f"AB{number}" for number in range(1, 20))}
    result.write(tmp_path, lang="zh")
    stored = pyogrio.read_dataframe(tmp_path / "levelling.gpkg", layer="benchmarks").set_index("station")
    assert stored["doubt"]["S"] == "水准粗差：AB9 → AB10"


def test_two_blunders_each_explain_their_own_loops():
    rows = loop("A", "P", 300) + loop("A", "Q", 200) + [row for name in "RSTU" for row in loop("A", name)]
    result = level(rows)
    causes = {round(f.measured): f.cause for f in found(result, "level_misclosure", "fail")}
    assert ("A → P" in causes[300], "A → Q" in causes[200]) == (True, True)
    assert doubtful(result) == {"P", "Q"}


def test_a_loop_beyond_the_ten_suspects_has_no_cause_and_still_casts_doubt():
    result = level([row for number in range(11) for row in loop("A", f"P{number}", 200 + 50 * number)])
    assert [round(f.measured) for f in found(result, "level_misclosure", "fail") if not f.cause] == [200]
    assert len(doubtful(result)) == 11


def test_poor_work_throughout_is_not_laid_on_one_section():
    rows = line("A", "B", 20, discrepancy_mm=20)
    rows[4]["difference_m"] += 0.4
    assert [code for code, _ in work(level(rows, ENDS, order=3))] == ["suspect_section", "level_mean_error"]


def test_a_suspect_that_breaks_no_limit_warns_and_casts_no_doubt():
    rows = [row for number in range(12) for row in loop("A", f"P{number}", 39 * (number == 0))]
    result = level(rows)
    assert [finding.severity for finding in found(result, "suspect_section")] == ["warning"]
    assert not doubtful(result)


@pytest.mark.parametrize(("size_mm", "marks"), [(46, {"P"}), (43, set())])
def test_a_move_is_material_over_a_third_of_the_permitted_error(size_mm, marks):
    """Of 10 km, 1 km lies before P: it moves by a tenth of the blunder, and may err by 10 mm √0.9 / √2 for two runs.

    So a third is 2.24 mm, which P moves by at a discrepancy of 44.7 mm, since the blunder is half of that.
    """
    rows = line("A", "P", 1, 1) + line("P", "Q", 1, 1) + line("Q", "B", 1, 8)
    rows[1]["difference_m"] = size_mm / 1000
    assert doubtful(level(rows, ENDS)) - {"Q"} == marks


def test_a_wrong_known_height_is_doubtful_and_a_right_one_is_not():
    sections, marks = net()
    given = marks.iloc[[0, 4, 12, 20, 24]].assign(
        height_m=lambda own: own["height_m"] + 0.3 * (own["station"] == "B22")
    )
    result = gravgis.adjust_levelling(sections, benchmarks=given, stations=marks)
    assert doubtful(result) & set(given["station"]) == {"B22"}
    assert [code for code, _ in work(result)] == ["suspect_section"]


def test_a_mark_that_has_moved_is_one_item_and_takes_its_spur_along():
    rows = line("A", "B", 1, difference_m=0.2, back_m=-0.2, earlier_m=0) + line("A", "C", 1, earlier_m=0)
    result = level(rows + line("A", "S", 1) + line("B", "T", 1), ENDS)
    assert work(result) == [("suspect_section", {"section_moved", "level_misclosure"})]
    assert doubtful(result) == {"B", "T"}


def test_a_section_that_fails_casts_doubt_only_where_no_other_way_leads():
    rows = line("A", "B", 3) + line("AB1", "S", 3)
    for place in (0, 4):
        rows[place]["setups"] = 41
    assert doubtful(level(rows, ENDS)) == {"AB1S2", "S"}


def test_on_a_spur_the_section_is_the_cause():
    rows = line("A", "S", 20, 1)
    rows[17]["difference_m"] = 0.3
    result = level(rows, order=3)
    assert work(result) == [("section_discrepancy", {"section_discrepancy.line", "level_mean_error.accidental"})]
    assert doubtful(result) == {"AS18", "AS19", "S"}


def test_rows_that_are_switched_off_are_named():
    rows = pd.DataFrame([section("A", "B", difference_m=rise_m, active=rise_m == 0) for rise_m in (1, 0)])
    assert "rows 1 are switched off" in found(level(rows, ENDS), "rows_ignored")[0].message


def test_a_doubtful_known_height_fails_and_marks_what_hangs_on_it():
    rows = [levelling_rows.section(start, end, difference_m=1, back_m=-1) for start, end in ("AP", "BQ")]
    marks = pd.DataFrame({"station": ["A", "B", "unused"], "height_m": 100.0, "存疑": ["是", "否", "是"]})
    net = gravgis.adjust_levelling(pd.DataFrame(rows), benchmarks=marks)
    assert [finding.subject for finding in net.findings if finding.severity == "fail"] == ["A"]
    assert sorted(net.benchmarks.query("is_doubtful")["station"]) == ["A", "P"]
    assert [failure.code for failure in net.benchmarks.attrs["failures"]] == ["control_doubtful"]


@pytest.mark.parametrize(("back_km", "warnings"), [(2, 1), (3, 0)])
def test_a_back_run_under_its_own_number_is_not_taken_for_a_loop_in_silence(back_km, warnings):
    out = levelling_rows.section("A", "P", 2, section="1", difference_m=1)
    back = levelling_rows.section("P", "A", back_km, section="2", difference_m=-1.035)
    assert sum(f.code == "section_split" for f in levelling_rows.level([out, back]).findings) == warnings
