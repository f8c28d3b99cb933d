"""Files as the dock's Data page handles them."""

import shutil

import pandas as pd
import pyogrio
import pytest

import gravgis
from gravgis.core.errors import NeedsConsent
from gravgis.io.inspection.table_roles import ALL_COLUMNS, TABLE_ROLES
from gravgis.survey.desk.column_titles import IN_OTHER_UNITS, column_title
from tests.support import SAMPLE
from tests.support.desk import Desk, latin_words, write_tables
from tests.support.surveys import Survey


@pytest.fixture
def work():
    return Survey("dense").line("K A B A K").line("K C D C K")


@pytest.fixture
def desk(work, tmp_path):
    """With the first day's book."""
    tables = work.tables()
    desk = Desk(
        write_tables(tmp_path / "测区", book1=work.books[0], **{k: t for k, t in tables.items() if k != "files"})
    )
    desk("new")
    return desk


def misses_mgal(desk, work):
    desk("update")
    stations = pyogrio.read_dataframe(desk.folder / "results" / "network.gpkg", layer="stations").set_index("station")
    return (stations["gravity_mgal"] - [work.truth[name][2] for name in stations.index]).abs()


def test_a_new_survey_has_the_drafts_settings_but_only_proposes_its_zone(tmp_path):
    for name in ("dock", "init"):
        shutil.copytree(SAMPLE, tmp_path / name, ignore=shutil.ignore_patterns("*.toml", "results"))
    drafted, desk = gravgis.start_survey(tmp_path / "init").sections, Desk(tmp_path / "dock")
    view = desk("new")
    assert view["zone"]["proposed"] == drafted["network"].pop("timezone") == "+08:00"
    assert view["settings"] == {"format_version": 1, "title": "dock", **drafted}
    desk.set("network", timezone="+08:00")
    assert desk()["zone"] is None
    assert desk("add_step", step="meter_static")["settings"]["meter_static"]["timezone"] == "+08:00"


def test_an_empty_folder_gets_only_its_survey_file(tmp_path):
    view = Desk(tmp_path)("new")
    assert (view["steps"], view["problem"], [file.name for file in tmp_path.iterdir()]) == ({}, None, ["survey.toml"])


def test_a_dropped_book_is_copied_in_and_used_and_what_was_set_stays(desk, work, tmp_path):
    desk.set("network", method="joint")
    desk.act_on("meters.csv", "disuse")
    write_tables(tmp_path, book2=work.books[1])
    for _ in range(2):
        network = desk("add", paths=[tmp_path / "book2.csv"])["settings"]["network"]
        assert (network["files"], network["method"], "meters" in network) == (
            ["book1.csv", "book2.csv"],
            "joint",
            False,
        )
    assert len(misses := misses_mgal(desk, work)) == 5 and misses.max() < 0.002


def test_a_book_of_the_same_name_is_replaced_only_with_consent_and_is_kept(desk, work, tmp_path):
    old, paths = (desk.folder / "book1.csv").read_bytes(), [write_tables(tmp_path, book1=work.books[1]) / "book1.csv"]
    with pytest.raises(NeedsConsent, match=r"book1\.csv"):
        desk("add", paths=paths)
    assert (desk.folder / "book1.csv").read_bytes() == old
    desk("add", paths=paths, replace=True)
    assert (desk.folder / "book1.csv").read_bytes() == paths[0].read_bytes()
    assert [file.read_bytes() for file in (desk.folder / ".replaced").iterdir()] == [old]


def test_a_book_joins_the_others_in_their_folder_and_can_be_taken_out_of_their_pattern(two_days, tmp_path):
    desk, book = Desk(two_days.folder), two_days.folder / "books" / "day02.csv"
    pattern = desk.settings["network"]["files"]
    assert desk("add", paths=[book.rename(tmp_path / book.name)])["settings"]["network"]["files"] == pattern
    assert book.is_file()
    assert desk.act_on("books/day02.csv", "disuse")["settings"]["network"]["files"] == ["books/day01.csv"]


def test_a_book_that_was_put_in_the_folder_is_not_passed_over(desk, work):
    write_tables(desk.folder, book2=work.books[1])
    assert [found["name"] for found in desk()["files"] if found["is_overlooked"]] == ["book2.csv"]
    desk.act_on("book2.csv", "use")
    assert len(misses_mgal(desk, work)) == 5 and not desk.file("book2.csv")["is_overlooked"]


def test_a_table_of_unknown_headings_gets_its_role_and_its_columns(work, tmp_path):
    tables = work.tables()
    known = pd.DataFrame({"甲": ["K"], "乙": 1000 * tables["control"]["gravity_mgal"]})
    desk = Desk(write_tables(tmp_path, book=tables["files"], stations=tables["stations"], 表一=known), "zh")
    desk("new")
    assert (found := desk.file("表一.csv"))["role"] == "unknown" and found["preview"][0][0] == "K"
    with pytest.raises(gravgis.InputError, match="Say what it is"):
        desk.act_on("表一.csv", "use")
    desk.act_on("表一.csv", "use", "control")
    assert (found := desk.file("表一.csv"))["has_fault"] and not latin_words(found["remark"])
    with pytest.raises(gravgis.InputError) as refusal:
        desk("update")
    assert refusal.value.step == "network"
    desk.act_on("表一.csv", "map_columns", reading={"columns": {"station": "甲", "gravity_ugal": "乙"}})
    assert not desk.file("表一.csv")["has_fault"] and misses_mgal(desk, work).max() < 0.002
    view = desk.act_on("表一.csv", "disuse")
    assert view["problem"] is None and "control" not in view["settings"]["network"]
    assert desk.file("表一.csv")["role"] == "control"
    desk.act_on("表一.csv", "use")
    assert misses_mgal(desk, work).max() < 0.002, "it comes back with its columns"


def test_the_sheets_of_a_workbook_are_used_each_by_itself(work, tmp_path):
    tables = work.tables()
    with pd.ExcelWriter(write_tables(tmp_path, book=tables.pop("files")) / "all.xlsx") as workbook:
        for name, table in tables.items():
            table.to_excel(workbook, sheet_name=name, index=False)
    desk = Desk(tmp_path)
    desk("new")
    network = desk.act_on("all.xlsx [meters]", "disuse")["settings"]["network"]
    assert [network.get(key) for key in ("stations", "control", "meters")] == ["all.xlsx", "all.xlsx", None]


def test_typed_control_gives_the_datum_and_a_faulty_row_changes_nothing(desk, work):
    stored, before = desk("read_table", role="control")["table"], (desk.folder / "control.csv").read_bytes()
    row = dict(zip(stored["titles"], stored["rows"][0], strict=True))
    for gravity, stamp, cause in (("97万", stored["stamp"], r"Row 2"), ("979000", "", "changed meanwhile")):
        with pytest.raises(gravgis.InputError, match=cause):
            desk("save_table", role="control", rows=[list((row | {"Gravity (mGal)": gravity}).values())], stamp=stamp)
    assert (desk.folder / "control.csv").read_bytes() == before
    higher = row | {"Gravity (mGal)": str(work.truth["K"][2] + 5)}
    desk("save_table", role="control", rows=[list(higher.values()), [""] * len(row)], stamp=stored["stamp"])
    assert misses_mgal(desk, work).to_numpy() == pytest.approx(5, abs=0.002)
    assert desk.settings["network"]["control"] == "control.csv"


@pytest.mark.parametrize("name", ["meters.xlsx", "titled.csv"])
def test_a_table_that_cannot_be_saved_as_it_was_is_left_alone(desk, name):
    (desk.folder / "meters.csv").unlink()
    if name.endswith("xlsx"):
        pd.DataFrame({"仪器号": ["G101"], "比例因子": [1.0], "备注": "借用"}).to_excel(desk.folder / name, index=False)
    else:
        (desk.folder / name).write_text("仪器一览表\n仪器号,比例因子,备注\nG101,1,借用\n", "gbk")
    desk.set("network", meters=name)
    stored, before = desk("read_table", role="meters")["table"], (desk.folder / name).read_bytes()
    stored["rows"][0][1] = "1.0001"
    assert desk("save_table", role="meters", rows=stored["rows"], stamp=stored["stamp"])["problem"] is None
    assert (desk.folder / name).read_bytes() == before and desk.settings["network"]["meters"] == "meters.csv"
    assert (desk.folder / "meters.csv").read_text("utf-8-sig") == "仪器号,比例因子,备注\nG101,1.0001,借用\n"


def test_typing_control_keeps_the_plan_and_any_other_change_to_it_is_announced(two_days):
    desk = Desk(two_days.folder)
    stored = desk("read_table", role="control")["table"]
    stored["rows"][0][stored["titles"].index("Gravity (mGal)")] += "1"
    view = desk("save_table", role="control", rows=stored["rows"], stamp=stored["stamp"])
    assert [view["steps"][step]["is_due"] for step in ("plan", "network")] == [False, True]
    assert not view["replaces_plan"] and desk.set("plan", target_error=4)["replaces_plan"]


def test_every_column_has_a_title_and_each_other_unit_is_one_that_the_readers_take():
    names = {column.name for role in TABLE_ROLES.values() for column in role.columns}
    assert [name for name in names if column_title(name) is None] == []
    for name, others in IN_OTHER_UNITS.items():
        column = next(column for column in ALL_COLUMNS if column.name == name)
        assert [column.match(other).unit for other in others] == [other.rpartition("_")[2] for other in others]


def test_a_file_that_is_ticked_again_returns_to_all_its_steps(two_days):
    desk = Desk(two_days.folder)
    assert desk.act_on("control.csv", "disuse")["steps"]["plan"]["is_due"]
    steps = desk.act_on("control.csv", "use")["steps"]
    assert not (steps["plan"]["is_due"] or steps["network"]["is_due"]) and not desk.settings["set_aside"]


@pytest.mark.parametrize("in_a_folder", [False, True])
def test_a_corrected_book_replaces_that_of_its_own_meter(work, tmp_path, in_a_folder):
    survey, book = tmp_path / "survey", work.books[0]
    survey.mkdir()
    for meter in ("A1", "B2"):
        write_tables(survey / meter, day=book.assign(meter=meter))
    (desk := Desk(survey))("new")
    other, corrected = (survey / "B2" / "day.csv").read_bytes(), book.assign(meter="A1", instrument_height_m=0.3)
    source = write_tables(tmp_path / "改正", day=corrected)
    with pytest.raises(NeedsConsent, match="A1/day"):
        desk("add", paths=[source if in_a_folder else source / "day.csv"])
    write_tables(source, day=book.assign(meter="C3"))
    desk("add", paths=[source if in_a_folder else source / "day.csv"])
    assert (survey / "B2" / "day.csv").read_bytes() == other and len(desk.settings["network"]["files"]) == 3


@pytest.mark.parametrize("first", [{}, {"instrument_height_m": 0.2, "pressure_hpa": 950}])
@pytest.mark.parametrize("correction", [{"instrument_height_m": 1.5}, {"pressure_hpa": 900}])
def test_a_corrected_book_beside_its_original_is_refused(work, first, correction):
    books = [work.books[0].assign(**first), work.books[0].assign(**first | correction)]
    with pytest.raises(gravgis.InputError, match="Keep one version"):
        gravgis.read_readings(books)


def test_a_zone_that_is_corrected_reaches_the_steps_that_borrowed_it(desk):
    desk.set("network", timezone="UTC")
    for step in ("meter_static", "gradient"):
        desk("add_step", step=step)
    desk.set("gradient", timezone="+07:00")
    settings = desk.set("network", timezone="+08:00")["settings"]
    assert [settings[step]["timezone"] for step in ("meter_static", "gradient")] == ["+08:00", "+07:00"]


def test_a_step_that_waits_for_its_file_gets_the_one_that_is_dropped(desk, tmp_path):
    write_tables(tmp_path, static=Survey("dense").line("K " * 17, hours=range(17)).books[0])
    desk("add_step", step="meter_static")
    settings = desk("add", paths=[tmp_path / "static.csv"])["settings"]
    assert (settings["meter_static"]["files"], settings["network"]["files"]) == (["static.csv"], ["book1.csv"])


def test_unused_levelling_and_strange_tables_are_named_but_another_campaign_is_not(desk, work):
    (desk.folder / "level.csv").write_text("from,to,difference_m,length_km\nA,B,1.5,2\n")
    (desk.folder / "strange.csv").write_text("甲,乙\nA,3500.1\nB,3512.2\n", "gbk")
    write_tables(
        desk.folder, last_year=work.books[0].head(9).assign(time=lambda book: book["time"] - pd.Timedelta(days=365))
    )
    assert [found["name"] for found in desk()["files"] if found["is_overlooked"]] == ["level.csv", "strange.csv"]


def test_the_user_hears_of_a_file_that_gives_way_or_that_the_network_does_not_read(two_days, tmp_path):
    desk = Desk(two_days.folder)
    shutil.copyfile(desk.folder / "stations.csv", desk.folder / "more.csv")
    assert desk.act_on("more.csv", "use", "stations")["notes"][0].startswith("stations.csv: It is no longer used")
    stored = desk("read_table", role="control")["table"]
    desk("save_table", role="control", rows=stored["rows"], stamp=stored["stamp"])
    (corrected := tmp_path / "control.csv").write_text((desk.folder / "control.csv").read_text() + "\n")
    assert "control_2.csv" in desk("add", paths=[corrected], replace=True)["notes"][0]


def test_a_file_that_is_chosen_for_a_key_is_named_there_whatever_its_copy_is_called(desk, work, tmp_path):
    chosen = write_tables(tmp_path, book1=work.books[1].assign(meter="G2")) / "book1.csv"
    settings = desk("add", paths=[chosen], slot=["meter_dynamic", "files"])["settings"]
    assert (settings["meter_dynamic"]["files"], settings["network"]["files"]) == (["book1_2.csv"], ["book1.csv"])
