"""Leica's digital levels."""

import re

import pytest

import gravgis
from gravgis.io.field.levelling import read_levelling
from gravgis.io.tables.intake import Intake
from gravgis.levelling.digital.points import Naming, counted_points, stray_numbers
from gravgis.levelling.fieldwork import reduce_fieldwork
from gravgis.levelling.traverses import Air
from gravgis.symbology.fields import FIELD_TITLES
from tests.support import found
from tests.support.levelling import GSI_METHODS, GSI_UNITS_M, gsi_block, gsi_line, known, table

# Rows 1 and 2 start it; then each set-up has a back sight, a fore sight and a result.
ROWS = gsi_line("A 1 2 3 B", "BF").splitlines(keepends=True)


@pytest.fixture
def save(tmp_path):
    def saved(*parts, encoding="ascii"):
        (tmp_path / "job.dat").write_text("".join(parts), encoding=encoding, newline="\r\n")
        return tmp_path / "job.dat"

    return saved


def runs_in(file, naming=None):
    return reduce_fieldwork(read_levelling([file], 4, Intake()), (), Air(None, None, 0), naming or Naming()).runs


def level(files, benchmarks=None, **options):
    return gravgis.adjust_levelling(files, benchmarks=known(**benchmarks or {"A": 0}), **options)


def heights(result):
    return result.benchmarks.set_index("station")["height_m"].round(6).to_dict()


@pytest.mark.parametrize("method", GSI_METHODS)
@pytest.mark.parametrize(("width", "unit"), [(16, 8), (8, 8), (8, 6), (8, 0), (16, 1), (8, 7)])
def test_each_method_width_and_unit(save, method, width, unit):
    text = gsi_line("BM10 1 2 3 B", method, -0.31234, width=width, unit=unit)
    for rows in (text, re.sub(r".* 574.*\n", "", text)):  # with the level's results, and without
        (run,) = runs_in(save(rows))
        assert (*run[:2], run.setups, run.doubt_m) == ("BM10", "B", 4, 0)
        assert run.difference_m == pytest.approx(4 * -0.31234, abs=4 * GSI_UNITS_M[unit])
        assert run.length_km == pytest.approx(0.24, abs=1e-5)


def test_lines_are_cut_at_marks_and_join_other_files(save):
    remark = "*410009+00000000000天晴 42....+000000微风 有云 \n"
    file = save(gsi_line("A 1 B TP2 C"), remark, gsi_line("C 1 B 2 A", rise_m=-0.5), encoding="gb18030")
    result = level([file, table("from,to,dh,back,length_km\nC,D,1,-1,1")], order=3)
    assert heights(result) == {"A": 0, "B": 1, "C": 2, "D": 3}
    assert {
        finding.code for finding in result.findings if finding.outcome not in ("met", "unchecked", "noted")
    } == set()
    assert {finding.subject for finding in result.findings if finding.outcome == "unchecked"} == {"C → D, D → C"}
    assert {*result.setups, *result.sections} - {"geometry"} <= FIELD_TITLES.keys()


@pytest.mark.parametrize(
    ("points", "naming", "marks"),
    [
        ("A 1 2 3 B", Naming(frozenset("23")), "B"),
        ("A 1 205 2 B", Naming(frozenset({"205"})), "205 B"),
        ("A 1 205 2 B", Naming(), "B"),
        ("A 1 2 3 B", Naming(marks=("2",)), "2 B"),
        ("A K1 K2 ZD3 B", Naming(), "K1 K2 B"),
        ("A K1 K2 ZD3 B", Naming(turning_points=("K*",)), "B"),
    ],
)
def test_which_points_are_marks(save, points, naming, marks):
    assert [run.to_station for run in runs_in(save(gsi_line(points)), naming)] == marks.split()


def test_doubtful_numbers_are_named(save):
    file = save(gsi_line("A 1 2 3 4"))
    assert [finding.subject for finding in found(level(file, {"A": 0, "2": 50}), "level_point_names")] == ["2", "4"]
    assert not found(level(file, marks=[2, 4]), "level_point_names")
    with pytest.raises(gravgis.InputError, match="no digital level's file has a point called 7"):
        level(file, marks="7")


@pytest.mark.parametrize(
    ("points", "strays"),
    [
        ("A 1 2 3 501 4 5 6 502 7 8 9 B", ["501", "502"]),
        ("A 1 2 3 501 502 503 B", ["501"]),  # the level counts on from the id that was typed
        ("A 501 7 8 B", ["501"]),
        ("A 17 18 20 C 21 TP90 B", []),
        ("A 9 8 7 B", []),
    ],
)
def test_numbers_out_of_the_count(points, strays):
    names = points.split()
    assert stray_numbers(names, counted_points(names[1:-1])) == strays


def test_marks_that_pass_for_turning_points_and_the_reverse_are_named(save):
    file = save(gsi_line("A 1 2 3 501 4 K"), gsi_line("K P1 P2 P3 B"), gsi_line("B P1 P2 P3 C"))
    reused, stray = found(level(file), "level_point_names")
    assert (stray.subject, reused.subject) == ("501", "P1, P2, P3")
    result = level(file, marks="0501", turning_points="P*")
    assert heights(result) == {"A": 0, "501": 2, "K": 3, "B": 5, "C": 7}
    assert not found(result, "level_point_names")


def test_ids_take_their_zeros_from_the_tables(save):
    file = save(gsi_line("0101 1 2 3 0205 4 B"))
    assert heights(level(file, {"0101": 0, "0205": 2})) == {"0101": 0, "0205": 2, "B": 3}
    with pytest.raises(gravgis.InputError, match="apart: 101, 0101"):
        level(file, {"0101": 0, "101": 5})


def test_single_runs_of_unlike_lengths_say_why_they_are_no_pair(save):
    result = level(save(gsi_line("A 1 B"), gsi_line("B 1 2 3 4 5 6 7 8 9 A", rise_m=-0.1)), order=3)
    assert "separate ways: A → B (0.12 km), B → A (0.60 km)" in found(result, "section_single")[0].message


def test_a_line_that_returns_is_a_loop_and_a_longer_way_another_section(save):
    result = level(save(gsi_line("A 1 2 3 A", rise_m=0.001)))
    assert result.loops["misclosure_mm"].abs().tolist() == pytest.approx([4])
    result = level(save(gsi_line("A 1 B"), gsi_line("A 1 2 3 4 5 6 7 8 9 B", rise_m=0.1002)))
    assert result.loops["misclosure_mm"].abs().tolist() == pytest.approx([2])


@pytest.mark.parametrize(("points", "is_odd"), [("A 1 2 3 4 5 A", False), ("A 1 2 3 4 A", True)])
def test_a_line_that_returns_has_its_set_ups_counted_whole(save, points, is_odd):
    assert bool(found(level(save(gsi_line(points, rise_m=0))), "level_odd_setups")) == is_odd


def test_an_intermediate_sight_gives_a_mark_its_height_and_leaves_the_line_alone(save):
    def sight(name):
        return gsi_block(name, {32: 12, 333: 1.2}) + gsi_block(name, {83: 10.8})

    for place in (6, 8):  # after the second set-up's back sight, and after its result
        result = level(save(*ROWS[:place], sight("K"), sight("101"), *ROWS[place:]))
        assert heights(result) == {"A": 0, "B": 2, "K": 0.8}
        assert f"no further mark (rows {place + 3})" in found(result, "rows_ignored")[0].message
        assert not found(result, "level_record")


@pytest.mark.parametrize(
    ("place", "rows", "remark"),
    [
        (5, [gsi_block("1", {32: 30, 331: 1.9})], "readings that were taken again (rows 6)"),
        (5, gsi_line("1 2", "BF", 0.9).splitlines(keepends=True)[2:], "set-ups that were taken again (rows 6)"),
        (14, [gsi_block("B", {32: 30, 331: 1.9})], "unfinished set-ups (rows 15)"),
        (0, [gsi_block("9", {32: 30, 330: 1.9})], "no line (rows 1)"),
        (14, [gsi_line("A1 B1", "BF").replace("?......1", "?.....10")], "no line (rows 17, 18)"),
    ],
)
def test_what_was_taken_again_or_is_no_line_is_left_out_aloud(save, place, rows, remark):
    result = level(save(*ROWS[:place], *rows, *ROWS[place:]))
    assert heights(result) == {"A": 0, "B": 2}
    assert remark in found(result, "rows_ignored")[0].message


@pytest.mark.parametrize("lost", [(5, 8), (5, 6), (6, 7), (6, 8), (2, 5)])
def test_lost_readings_fail_and_are_bridged_by_the_levels_heights(save, lost):
    result = level(save(*ROWS[: lost[0]], *ROWS[lost[1] :]))
    assert heights(result) == {"A": 0, "B": 2}
    assert result.sections["length_km"].item() == pytest.approx(0.24)
    assert [finding.subject for finding in found(result, "level_record", "fail")] == ["A → B"]


@pytest.mark.parametrize(("error_mm", "severity"), [(0.05, "warning"), (4.9, "warning"), (5.1, "fail"), (300, "fail")])
def test_a_reading_that_the_levels_heights_contradict(save, error_mm, severity):
    result = level(save(*ROWS[:5], gsi_block("1", {32: 30, 331: 1.5 + error_mm / 1000}), *ROWS[6:]))
    assert [(f.severity, f.measured) for f in found(result, "level_record")] == [(severity, pytest.approx(error_mm))]
    assert result.benchmarks["height_sd_m"][1] > error_mm / 1000


def test_single_readings_are_not_checked_against_table_8(save):
    result = level(save(*ROWS))
    assert [finding.measured for finding in found(result, "level_setup_unchecked")] == [4]
    assert {finding.clause for finding in found(result, "level_setup", "pass")} == {"GB 12898-91 table 6"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("".join(ROWS)[:-8], "row 14.*cut or damaged"),
        ("".join(ROWS).replace("331..8", "331..2"), "row 3.*no length"),
        ("".join([*ROWS, "end of job\n"]), "row 15.*not one block"),
        ("".join(row for row in ROWS[:5] + ROWS[8:] if " 574" not in row), "between 1 and 2 are missing"),
        (re.sub(r"32\.\.\.8\S+ ", "", "".join(ROWS)), "no distances"),
        ("110001+00000007 21.102+12345670 22.102+09876540 31..00+00012345\n", "no line of levelling"),
        ("For M5|Adr     1|TO  job.dat |\n", "DiNi"),
        ("b,28,JOB,A,+1000000,2603010800,,,,X,\ng,+150000,+30000,+1000000,3,0,A,0801,,,,Y,\n", "Topcon"),
    ],
)
def test_bad_files(save, text, cause):
    with pytest.raises(gravgis.InputError, match=cause):
        level(save(text))


def test_a_real_dna03_file(reference_data):
    file = reference_data / "digital_levels" / "leica_dna03.gsi"
    runs, rows = runs_in(file), file.read_text("latin-1").splitlines()
    starts = [number for number, row in enumerate(rows) if row.startswith("*41")]
    apart_mm = {}
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        own = [run for run in runs if start < run.row <= end]
        heights_mm = [int(word) / 100 for word in re.findall(r" 83\.\.\d8(\S+)", " ".join(rows[start:end]))]
        sum_mm = 1000 * sum(run.difference_m for run in own)
        apart_mm[start, f"{own[0].from_station} → {own[-1].to_station}"] = sum_mm - heights_mm[-1] + heights_mm[0]
    assert len(apart_mm) == 32
    assert [name for (_, name), mm in apart_mm.items() if abs(mm) > 0.03 + 1e-6] == ["U → G", "R → M"]
    result = level(file, {"G": 100, "P": 100})
    assert len(result.setups) == 336
    assert not found(result, "level_point_names") + found(result, "duplicate_readings")
    assert [(f.subject, f.severity) for f in found(result, "level_record")] == [("R → M", "fail"), ("U → G", "warning")]
    assert result.benchmarks.set_index("station")["height_sd_m"]["M"] > 0.66
