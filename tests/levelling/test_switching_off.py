"""A section that a row of the exclusions switches off is as if it had never been given, and hides nothing."""

import subprocess
import sys

import openpyxl
import pandas as pd
import pyogrio
import pytest

import gravgis
from gravgis.core.findings import any_fails
from gravgis.core.progress import silent
from gravgis.io.field.exclusions import read_exclusions
from gravgis.io.inspection import inspect_paths
from gravgis.io.tables.intake import Intake
from gravgis.jobs.levelling.options import LEVEL
from gravgis.survey.options import RunOptions
from gravgis.survey.outline import Outline
from tests.support.levelling import gsi_line, known, net, table, write_net

HEADING = "kind,meter,station,time_utc,reason,format_version\n"
SECTION = "section,,B21 → B22,,mark disturbed,1\n"
SETUP = "setup,B202,N1,2025-05-24T02:42:00Z,misread,1\n"
LEVEL_STEP = '[level]\nsections = "level_sections.csv"\nbenchmarks = "level_benchmarks.csv"\n'


def off(*names):
    return pd.DataFrame({"kind": "section", "station": names, "reason": "mark disturbed"})


def said(result, code):
    return [finding for finding in result.findings if finding.code == code and finding.severity != "pass"]


def lattice(sections=None, **options):
    given, marks = net(bad="B21B22")
    sections = given if sections is None else sections
    return gravgis.adjust_levelling(sections, benchmarks=marks.iloc[[0, -1]], stations=marks, **options)


def route(*names, blunder_m=0.0, back=True):
    """A, P, Q, R and B rise by a metre each. The blunder is in both runs of A → P."""
    rises_m = pd.Series([1 + blunder_m, 1, 1, 1])
    sections = pd.DataFrame({"from": [*"APQR"], "to": [*"PQRB"], "length_km": 4.0, "difference_m": rises_m})
    sections = sections.assign(back_m=-rises_m) if back else sections
    return gravgis.adjust_levelling(sections, benchmarks=known(A=0, B=4), exclusions=off(*names))


@pytest.mark.parametrize("name", ["B21 → B22", "B22->B21", "B21 -> B22 #1"])
def test_it_equals_the_table_without_its_rows(name):
    sections, marks = net(bad="B21B22")
    result, deleted = lattice(exclusions=off(name)), lattice(sections[sections["from"] + sections["to"] != "B21B22"])
    assert said(lattice(), "level_misclosure")
    for layer in ("benchmarks", "sections", "lines", "loops"):
        pd.testing.assert_frame_equal(getattr(result, layer), getattr(deleted, layer))
    (warning,) = said(result, "excluded")
    assert [finding for finding in result.findings if finding is not warning] == list(deleted.findings)
    assert (warning.severity, warning.subject) == ("warning", "B21 → B22")
    assert all(words in warning.message for words in ("1 run:", "mark disturbed", "added later stay off"))
    errors_m = result.benchmarks.set_index("station")["height_m"] - marks.set_index("station")["height_m"]
    assert errors_m.abs().max() < 0.04


def test_names_count_the_sections_that_are_off():
    sections = table("from,to,dh,length_km,section\nA,B,1.5,4,a\nB,A,-1.002,6,b\nA,B,1.001,8,c\n")
    for names, left in [(["B → A"], ["B → A #2", "A → B #3"]), (["A->B #2"], ["A → B", "A → B #3"])]:
        result = gravgis.adjust_levelling(sections, benchmarks=known(A=0), exclusions=off(*names))
        assert result.sections["section"].tolist() == left
    assert result.switched_off["section"].tolist() == ["B → A #2"]


def test_a_row_that_matches_nothing_warns():
    result = lattice(exclusions=off("B21 → B22 #2"), more_exclusions=[off("B00 → B44", "B21")])
    assert [own.subject for own in said(result, "exclusion_unmatched")] == ["B21 → B22 #2", "B00 → B44", "B21"]
    assert result.switched_off.empty


def test_further_lists_count_from_a_million(tmp_path):
    (first := tmp_path / "a.csv").write_text(HEADING + SETUP + SECTION, encoding="utf-8")
    (more := tmp_path / "b.csv").write_text("类型,点号,原因\n测段,B22->B21,又\n测段,B10->B11,碰动\n", encoding="utf-8")
    layer = lattice(exclusions=first, more_exclusions=more).switched_off
    assert dict(zip(layer["section"], layer["exclusion_row"], strict=True)) == {"B10 → B11": 1_000_003, "B21 → B22": 3}
    assert [(own.kind, own.row) for own in read_exclusions(first, Intake(), [more])] == [("setup", 2)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("section,,A → B,,,1\n", "'reason': the value is missing"), ("section,,,,why,1\n", "'station': the value is")],
)
def test_a_row_needs_its_name_and_reason(rows, message):
    with pytest.raises(gravgis.InputError, match=message):
        lattice(exclusions=table(HEADING + rows))


@pytest.mark.parametrize("row", ["line,,,2025-05-24T02:42:00Z,why,1\n", "line,A101,,,why,1\n"])
def test_gravity_still_needs_its_meter_and_time(row):
    with pytest.raises(gravgis.InputError, match="the value is missing"):
        read_exclusions(table(HEADING + SECTION + row), Intake())


def test_a_last_row_without_a_version_is_no_footer(tmp_path):
    (file := tmp_path / "a.csv").write_text(HEADING + SETUP + "section,,B21 → B22,,disturbed,\n", encoding="utf-8")
    assert len(lattice(exclusions=file).switched_off) == 1


def test_its_fieldwork_is_not_judged(tmp_path):
    (file := tmp_path / "day.gsi").write_text(gsi_line("A 1 B") + gsi_line("B 1 C", sights_m=(30, 60)))
    assert said(gravgis.adjust_levelling(file, benchmarks=known(A=0, B=1)), "level_setup")
    result = gravgis.adjust_levelling(file, benchmarks=known(A=0, B=1), exclusions=off("B → C"))
    assert not said(result, "level_setup")
    assert result.setups["is_used"].tolist() == [True, True, False, False]
    assert "leaves C without a height" in said(result, "excluded")[0].message
    assert "C" not in result.benchmarks["station"].tolist()


def test_a_whole_traverse_can_be_off():
    sights = table("from,to,slope_m,angle,instrument_height_m,target_height_m\nB,C,500,20°00′00″,1.5,1.5\n")
    given = [table("from,to,dh,length_km\nA,B,1,4\n"), sights]
    assert said(gravgis.adjust_levelling(given, benchmarks=known(A=0, B=1)), "traverse_sight")
    assert not any_fails(gravgis.adjust_levelling(given, benchmarks=known(A=0, B=1), exclusions=off("B → C")).findings)


def test_a_sound_route_that_is_cut_warns_of_its_spurs():
    result = route("Q → R")
    (warning,) = said(result, "level_ends")
    assert not any_fails(result.findings)
    assert "With Q → R switched off" in warning.message


def test_spurs_that_were_levelled_once_fail_and_name_the_cause():
    (failure,) = [own for own in said(route("Q → R", back=False), "section_single") if own.severity == "fail"]
    assert "switching off Q → R" in failure.message


@pytest.mark.parametrize("names", [["Q → R"], ["Q → R", "R → B"]])
def test_cutting_a_route_does_not_hide_its_blunder(names):
    result = route(*names, blunder_m=0.3)
    failures = said(result, "section_reobserved")
    assert [(own.severity, own.subject) for own in failures] == [("fail", name) for name in names]
    assert failures[0].measured == pytest.approx(300)
    marks = result.benchmarks.set_index("station")
    assert marks["is_doubtful"][["P", "Q"]].all()
    assert not marks["is_doubtful"]["A"]


def test_a_section_that_another_replaces_opens_nothing():
    sections = table("from,to,dh,back_m,length_km,section\nA,P,1.3,-1.3,3,a\nA,P,1,-1,4,b\nP,B,1,-1,4,c\n")
    for names in (["A → P"], ["A → P", "P → B"]):
        assert not any_fails(
            gravgis.adjust_levelling(sections, benchmarks=known(A=0, B=2), exclusions=off(*names)).findings
        )


def test_a_third_order_line_that_only_the_fourth_now_ties_names_the_cause():
    rows = "A,P,1,-1,4,3\nP,Q,1,-1,4,3\nQ,R,1,-1,4,3\nR,P,-2,2,4,3\nA,Q,2,-2,4,4\n"
    sections = table(f"from,to,dh,back_m,length_km,order\n{rows}")
    result = gravgis.adjust_levelling(sections, benchmarks=known(A=0), exclusions=off("A → P"))
    (failure,) = [own for own in said(result, "level_ends") if own.severity == "fail"]
    assert "switching off A → P" in failure.message


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["A → P", "R → B"], "with A → P, R → B switched off, no section joins these marks to a known height: P, Q, R"),
        (["A → P", "P → Q", "Q → R", "R → B"], "every section is switched off: A → P"),
    ],
)
def test_what_cannot_be_adjusted_names_the_cause(names, message):
    with pytest.raises(gravgis.InputError, match=message):
        route(*names)


def test_a_section_with_mistyped_marks_can_be_off():
    sections = table("from,to,dh,length_km\nA,B,1,4\nX,Y,1,4\n")
    assert not any_fails(
        gravgis.adjust_levelling(sections, benchmarks=known(A=0, B=1), exclusions=off("X → Y")).findings
    )


def test_the_job_finds_the_list_and_writes_the_layer(tmp_path):
    options, package = write_net(tmp_path, bad="B21B22"), tmp_path / "levelling.gpkg"
    LEVEL.run(options, tmp_path, "en", silent)
    assert "switched_off" not in pyogrio.list_layers(package)[:, 0]
    (tmp_path / "exclusions.csv").write_text(HEADING + SECTION, encoding="utf-8")
    LEVEL.run(options, tmp_path, "en", silent)
    layer = pyogrio.read_dataframe(package, layer="switched_off")
    columns = ["section", "from_station", "to_station", "length_km", "difference_m", "exclusion_row", "reason"]
    assert list(layer) == [*columns, "geometry"]
    assert layer.loc[0, ["section", "exclusion_row", "reason"]].tolist() == ["B21 → B22", 2, "mark disturbed"]
    assert layer.geom_type[0] == "LineString"
    assert "B21 → B22" not in pyogrio.read_dataframe(package, layer="sections")["section"].tolist()
    assert "Sections switched off" in openpyxl.load_workbook(tmp_path / "levelling.xlsx").sheetnames


@pytest.mark.parametrize("text", [HEADING + SECTION, HEADING + SETUP + SECTION, "kind,station,reason\n测段,A->B,why\n"])
def test_inspect_knows_the_list(tmp_path, text):
    (file := tmp_path / "off.csv").write_text(text, encoding="utf-8")
    (found,) = inspect_paths([file], None, Intake(), silent)
    assert found.role == "exclusions"
    assert not found.lacks


def survey(folder, steps, rows, name="exclusions.csv"):
    write_net(folder, bad="B21B22")
    (folder / name).write_text(HEADING + rows, encoding="utf-8")
    (file := folder / "survey.toml").write_text(steps, encoding="utf-8")
    return file


def test_a_survey_without_a_network_takes_the_list(tmp_path):
    result = gravgis.update_survey(survey(tmp_path, LEVEL_STEP, SECTION + SETUP))
    assert not said(result, "level_misclosure")
    assert [own.subject for own in said(result, "excluded")] == ["B21 → B22"]
    assert "no [network] step" in said(result, "exclusions_unread")[0].message
    assert "Sections that are switched off" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


def test_levelling_has_the_list_that_the_network_names(tmp_path):
    network = '[network]\nfiles = "level_sections.csv"\nexclusions = "off.csv"\n'
    outline = Outline.read(RunOptions.check(survey=survey(tmp_path, network + LEVEL_STEP, SECTION, "off.csv")))
    assert outline.steps["level"]["exclusions"] == tmp_path / "off.csv"
    assert not outline.notes


def test_sections_without_levelling_are_not_passed_over_in_silence(tmp_path):
    file = survey(tmp_path, '[network]\nfiles = "level_sections.csv"\n', SETUP + "section,,A → B,,tare,1\n")
    code = (
        "import sys; from gravgis.survey.outline import Outline, RunOptions;"
        "print(*(own.message for own in Outline.read(RunOptions.check(survey=sys.argv[1])).notes));"
        "assert 'pandas' not in sys.modules"
    )
    printed = subprocess.run([sys.executable, "-c", code, file], capture_output=True, text=True, check=True).stdout
    assert "no [level] step" in printed
    assert "[network]" not in printed


@pytest.mark.parametrize(
    ("blunder_m", "wrong", "passes"), [(0.06, "A → P", False), (0.06, "Q → A", False), (0.2, "Q → A", True)]
)
def test_a_failed_loop_is_not_mended_by_leaving_a_longer_one_that_could_not_show_its_error(blunder_m, wrong, passes):
    """The limits are 20 √3 = 35 mm round A, P, Q and 20 √12 = 69 mm round A, P, Q, R."""
    rows = [("A", "P", 3, 1), ("P", "Q", 4, 1), ("Q", "A", -7, 1), ("Q", "R", 1, 5), ("R", "A", -8, 5)]
    sections = pd.DataFrame(rows, columns=["from", "to", "difference_m", "length_km"])
    sections["difference_m"] += blunder_m * (sections["from"] + " → " + sections["to"] == wrong)
    sections["back_m"] = -sections["difference_m"]
    result = gravgis.adjust_levelling(sections, benchmarks=known(A=100), exclusions=off("Q → A"))
    assert result.loops["passes"].all() and any_fails(result.findings) != passes
    assert result.benchmarks.set_index("station")["is_doubtful"]["P"] != passes
