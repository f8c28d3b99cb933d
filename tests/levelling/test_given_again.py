"""Summaries, copies and repeats of what other tables and files hold."""

import pytest

import gravgis
from gravgis.io.field.levelling import read_levelling
from gravgis.io.tables.intake import Intake
from gravgis.levelling.digital.points import Naming
from gravgis.levelling.fieldwork import reduce_fieldwork
from gravgis.levelling.traverses import Air
from tests.support import found
from tests.support.levelling import gsi_line, known, table

OUT, BACK = gsi_line("A 1 2 3 B", rise_m=0.25), gsi_line("B 1 2 3 A", rise_m=-0.255)  # 1 m, and 20 mm more
BOOK = "from,to,side,setup,back_black,back_red,fore_black,fore_red,back_sight,fore_sight\n"
PAIR = "from,to,dh,back,length_km\nA,B,1,-1.02,0.24\n"
SIGHTS = "from,to,slope_m,angle_deg,instrument_height_m,target_height_m\n"


def book_run(ends, rise_mm, sight_m=30, side="", second_mm=0):
    """Two set-ups. `second_mm` is added to both staffs at the second."""
    return "".join(
        f"{ends},{side},{setup},{mm},{mm + 4687},{mm - rise_mm // 2},{mm - rise_mm // 2 + 4787},{sight_m},{sight_m}\n"
        for setup, mm in ((1, 1500), (2, 1500 + second_mm))
    )


@pytest.fixture
def save(tmp_path):
    def saved(*texts):
        files = [tmp_path / f"day{number}.txt" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        return files

    return saved


def level(files):
    return gravgis.adjust_levelling(files, benchmarks=known(A=0), order=3, micrometer=True)


def fieldwork_in(files):
    return reduce_fieldwork(read_levelling(files, 3, Intake()), (4687, 4787), Air(None, None, 0), Naming())


def test_an_offices_summary_hides_no_failure(save):
    summary = "from,to,section,mean_m,length_km\nB,A,7,-1.01,0.2\nA,B,7,1.013,0.2"
    result = level(save(summary, OUT + BACK))
    assert result.sections[["runs", "discrepancy_mm"]].to_numpy().tolist() == [[2, pytest.approx(-20)]]
    assert found(result, "section_discrepancy", "fail") and found(result, "level_mean_error")
    assert [finding.measured for finding in found(result, "section_mean")] == [pytest.approx(3)]
    with pytest.raises(gravgis.InputError, match="takes its order from"):
        level(save(OUT + BACK, "from,to,order,mean_m,length_km\nA,B,4,1.01,0.2"))


@pytest.mark.parametrize(
    ("texts", "runs"),
    [
        ((OUT, OUT + BACK), 2),
        ((OUT + BACK + OUT + BACK,), 2),
        ((gsi_line("A 1 2", rise_m=0.25), OUT), 1),  # the first export ends within the line
        ((gsi_line("C 1 A 1 2 3 B", rise_m=0.25), OUT), 2),
        ((PAIR, PAIR + "A,B,1,-1.02,0.24\n"), 4),
        ((PAIR.replace("1.02", "1.0204"), OUT + BACK), 2),
        ((PAIR.replace("1.02", "1.0206"), OUT + BACK), 3),
        ((BOOK + book_run("A,B", 1000),) * 2, 1),
        ((BOOK + 2 * book_run("A,B", 1000) + book_run("A,B", 1000, second_mm=9),), 2),
        ((f"{SIGHTS}A,B,100,1,1,1",) * 2, 1),
        (("from,to,dh,sight_m,method\nA,B,1,150,ordinary",) * 2, 1),
    ],
)
def test_copies_count_once(save, texts, runs):
    fieldwork = fieldwork_in(save(*texts))
    assert len(fieldwork.runs) == runs
    assert fieldwork.copies


def test_a_copy_is_named_and_adds_only_what_is_new(save):
    files = save(OUT, OUT + BACK, "from,to,dh,earlier,length_km\nA,B,1,1.1,0.24")
    result = level(files)
    assert [finding.subject for finding in found(result, "duplicate_readings")] == [str(file) for file in files[1:]]
    assert len(result.setups) == 8
    assert result.sections["against_earlier_mm"].item() == pytest.approx(-90)


GAPPED = "".join(row for number, row in enumerate(OUT.splitlines(keepends=True)) if number not in range(7, 12))


@pytest.mark.parametrize(
    ("first", "repeat"),
    [
        (gsi_line("A 1 2 3 B", rise_m=0.25, second_mm=(4, 0)) + gsi_line("B 1 2 3 A", rise_m=-0.25), OUT),
        (GAPPED + gsi_line("B 1 2 3 A", rise_m=-0.25), OUT),
        (BOOK + book_run("A,B", 1002, 80) + book_run("B,A", -1000, 70), BOOK + book_run("A,B", 1000, 70)),
        (
            BOOK + book_run("A,B", 1002, side="left", second_mm=5) + book_run("A,B", 1002, side="right"),
            BOOK + book_run("A,B", 1000, side="left") + book_run("A,B", 1000, side="right"),
        ),
        (gsi_line("A 1 2 3 4 B", rise_m=0.2) + gsi_line("B 1 2 3 A", rise_m=-0.25), OUT),
    ],
    ids=["second reading", "lost records", "long sight", "turning point", "odd set-ups"],
)
def test_levelling_again_clears_a_faulty_run(save, first, repeat):
    result = level(save(first, repeat))
    assert not [finding for finding in result.findings if finding.severity == "fail"]
    assert result.sections["difference_m"].item() == pytest.approx(1, abs=1e-9)
    assert found(result, "section_reobserved", "warning")
    assert result.setups["is_used"].iloc[[0, -1]].tolist() == [False, True]


def test_a_sight_that_was_replaced_is_not_judged():
    rows = table(f"{SIGHTS}A,B,100,16,1,1\nB,A,100,-1,1,1\nA,B,100,1,1,1")
    assert not found(gravgis.adjust_levelling(rows, benchmarks=known(A=0)), "traverse_sight", "fail")
