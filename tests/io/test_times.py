from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

import gravgis
from gravgis.io.tables import columns as c
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.table import Table
from gravgis.io.tables.times import TIME_COLUMNS, parse_moment, read_dates, read_times_utc
from gravgis.io.tables.zones import parse_zone


def table(**columns):
    return Table.open(pd.DataFrame(columns), TIME_COLUMNS, Intake(), ("readings",))


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        *((name, 8) for name in ("北京时间", "北京", "东八区", "东8区", "＋08：00", "ＵＴＣ＋８", "北京时间（UTC+8）")),
        *((name, 0) for name in ("世界时", "协调世界时", "格林尼治时间", "UT")),
        ("西五区", -5),
        ("东十一区", 11),
        ("−03:30", -3.5),
    ],
)
def test_a_zone_as_an_option_and_after_a_time(name, hours):
    assert parse_zone(name).utcoffset(None) == timedelta(hours=hours)
    for text in (f"2025-05-06 21:02 {name}", f"2025年5月6日下午9:02{name}", f"6 May 2025 9:02 PM ({name})"):
        assert parse_moment(text) == datetime(2025, 5, 6, 21, 2, tzinfo=UTC) - timedelta(hours=hours)


@pytest.mark.parametrize("name", ["CST", "IST", "北京时间(UTC+7)", "东十三区", "Mars/Olympus"])
def test_a_doubtful_zone_is_refused_with_the_fix(name):
    with pytest.raises(gravgis.InputError, match=r"^`timezone`.*\+08:00"):
        parse_zone(name)
    with pytest.raises(gravgis.InputError, match=r"column 'time'.*\+08:00"):
        read_times_utc(table(time=[f"2025-05-06 09:02 {name}"]), UTC)


@pytest.mark.parametrize(
    "day",
    ["6 May 2025", "May 6, 2025", "06-May-2025", "6MAY2025", "Tue, 6th May 2025", "2025-May-06", "２０２５－５－６"],
)
def test_dates_that_cannot_be_misread(day):
    forms = (
        {"time": [f"{day} 9:02 p.m."]},
        {"date": [day], "time": ["２１：０２"]},
        {"date": [day], "time": [f"{day}, 21:02"]},
    )
    for columns in forms:
        assert read_times_utc(table(**columns), UTC)[0] == pd.Timestamp("2025-05-06T21:02Z")
    assert read_dates(table(date=[day]), c.DATE) == [date(2025, 5, 6)]


def test_a_month_may_be_named_in_its_own_column():
    split = table(year=[2025], month=["Sept."], day=[6], time=["9:02"])
    assert read_times_utc(split, UTC)[0] == pd.Timestamp("2025-09-06T09:02Z")


@pytest.mark.parametrize("days", [["6/5/2025", "13/5/2025"], ["05-06-2025", "05-13-2025"]])
def test_a_column_may_prove_the_order_of_day_and_month(days):
    assert read_dates(table(date=days)) == [date(2025, 5, 6), date(2025, 5, 13)]
    assert read_times_utc(table(time=[f"{day} 9:02" for day in days]), UTC).day.tolist() == [6, 13]


@pytest.mark.parametrize(
    "days",
    [["6/5/2025", "7/5/2025"], ["13/5/2025", "5/14/2025"], ["2025-06-05", "13/5/2025"], ["06-May-25"], ["May 2025"]],
)
def test_dates_that_could_be_misread_are_refused(days):
    with pytest.raises(gravgis.InputError, match="never guessed"):
        read_times_utc(table(time=[f"{day} 9:02" for day in days]), UTC)
