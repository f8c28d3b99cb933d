"""How long a calibration, a re-check and a check hold: to the day."""

import pandas as pd
import pytest

import gravgis
from tests.support.meter_limits import INSIDE, OUTSIDE, broken, clauses, rounds

TODAY = "2026-05-01"


def history(*rows):
    return pd.DataFrame(rows, columns=["meter", "date", "event", "scale"])


def valid_today(meters, edition):
    result = gravgis.review_meters(meters, on=TODAY, edition=edition)
    valid = set(result.meters["meter"][result.meters["is_valid"]])
    ((_, named, _),) = broken(result, "meter_out_of_date")
    assert set(named.split(", ")) == set(meters["meter"]) - valid
    return valid


def aged(years, event="calibration"):
    """One meter whose term ends today, and one whose term ended yesterday."""
    return [("due", f"{2026 - years}-05-01", event, 1.0), ("over", f"{2026 - years}-04-30", event, 1.0)]


@pytest.mark.parametrize(("edition", "years"), [(2018, 5), (2000, 2)])  # 6.4.1; 4.3.1
def test_a_calibration_holds_for_its_term(edition, years):
    assert valid_today(history(*aged(years)), edition) == {"due"}


@pytest.mark.parametrize(
    ("edition", "term", "further"),
    [(2018, 5, 2), (2000, 2, 2)],  # 6.4.5; 4.3.3, by which it stands in for the two-yearly calibration of 4.3.1
)
def test_a_recheck_at_the_end_of_the_term_adds_two_years(edition, term, further):
    assert valid_today(history(*aged(term + further), *aged(further, "recheck")), edition) == {"due"}


@pytest.mark.parametrize("edition", [2018, 2000])
def test_a_recheck_counts_only_if_it_agrees_with_the_calibration(edition):
    shares = {"high": INSIDE, "low": -INSIDE, "higher": OUTSIDE, "lower": -OUTSIDE}
    rows = [(name, "2020-06-01", "calibration", 1.05) for name in shares]
    rows += [(name, "2025-06-01", "recheck", 1.05 * (1 + 2e-4 * k)) for name, k in shares.items()]  # 6.4.5; 4.3.3
    assert valid_today(history(*rows), edition) == {"high", "low"}


# Every text says monthly. Taking that as 31 days, whatever the month, is our own figure.
CHECKS = [("due", "2026-03-31", "check", None), ("over", "2026-03-30", "check", None)]


def test_a_check_holds_for_a_month():
    result = gravgis.review_meters(history(*aged(1), *CHECKS), on=TODAY)
    assert broken(result, "check_overdue") == {("check_overdue", "over", None)}
    assert result.meters["passes"].tolist() == [True, False]


@pytest.mark.parametrize(
    ("order", "edition", "years", "cited"),
    [
        ("dense", 2018, 5, {"GB/T 17944-2018 6.2.1", "GB/T 17944-2018 6.4.1"}),
        ("dense", 2000, 2, {"GB/T 17944-2000 4.2.1", "GB/T 17944-2000 4.3.1"}),
        # 7.4 a asks for a calibration before the work and names no term. One older than the edition's only warns.
        ("first", 2018, 5, {"GB/T 20256-2006 7.2.1", "GB/T 20256-2006 7.4 a"}),
    ],
)
def test_a_network_names_a_meter_used_a_day_too_late(order, edition, years, cited):
    book = pd.concat([rounds("due", [10]), rounds("over", [10])])
    result = gravgis.adjust_network(book, meters=history(*aged(years), *CHECKS), order=order, edition=edition)
    codes = "meter_out_of_date", "check_overdue"
    for code, severity in zip(codes, ("warning" if order == "first" else "fail", "fail"), strict=True):
        assert broken(result, code, severity=severity) == {(code, f"over {TODAY}", None)}
    assert clauses(result, *codes) == cited


@pytest.mark.parametrize(("edition", "expected"), [(2000, {("meter_unfit", "over", None)}), (2018, set())])
def test_a_test_holds_for_a_year_in_the_2000_edition(edition, expected):
    result = gravgis.review_meters(history(*aged(1, "test")), on=TODAY, edition=edition)  # 4.4.1
    assert broken(result, "meter_unfit") == expected
    assert result.meters["is_fit"].tolist() == [True, not expected]


def test_in_the_2000_edition_only_an_lcr_g_is_spared_its_calibration_by_a_recheck():
    rows = [(name, day, event, 1.0) for name in "GD" for day, event in (("2023-06-01", ""), ("2025-05-01", "recheck"))]
    meters = history(*rows)
    assert valid_today(meters.assign(type="LCR-" + meters["meter"]), 2000) == {"G"}  # 4.3.3
