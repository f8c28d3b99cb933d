"""Each shall-rule of fieldwork and networks, broken alone at each order and edition that it binds."""

import pytest

from gravgis.standards.register import fieldwork, networks
from tests.support.breaches import assert_fails_alone, failed_rules, shall_cases
from tests.support.surveys import Survey, triangle

# Typed from GB/T 20256-2006 table 1 and 7.5.1 g, and from GB/T 17944 4.2.1 (3.3.1), 7.1.1 b and 7.1.2 b.
ERROR_MGAL = {"basic": 0.010, "first": 0.025, "second": 0.30, "dense": 0.60}
CLOSING_H = {"basic": 24, "first": 24, "second": 36, "dense": 60}
NOT_LACOSTES = ["Z1", "Z2"]


def spread(book):
    book.loc[4, "reading"] += 0.006
    return book


def coarse(book):
    return book.assign(reading=book["reading"][::3].round(2).repeat(3).to_numpy())


def connection_error(survey):
    """One result of n that is d off gives the error d / n. Other lines dilute what it does to loops and means."""
    size_mgal = {"basic": 4.5, "first": 3.5, "second": 3.3, "dense": 2.2}[survey.order] * ERROR_MGAL[survey.order]
    for number in range(3):
        survey.line(f"K C{number} D{number} C{number} K").line(f"K D{number} K")
    survey.line("K E F E K", times=1, errors={1: size_mgal, 2: size_mgal, 3: size_mgal}).line("K F K")
    return (
        survey if survey.order in ("basic", "first") else survey.line("K E F E K", times=1 + (survey.order == "second"))
    ).adjust()


def loop_misclosure(survey):
    """Every meter finds the same wrong difference between two control stations."""
    wrong_mgal = {"K2": 2.2 * ERROR_MGAL[survey.order]}
    survey.line("K K2 K")
    return survey.adjust(
        control=lambda c: c.assign(gravity_mgal=c["gravity_mgal"] + c["station"].map(wrong_mgal).fillna(0))
    )


def mean_error(_):
    """Each segment is within 0.009, but rings that hang on each other add up."""
    survey = Survey("basic")
    for ring in range(3):
        a, b, c = f"P{ring}" if ring else "K", f"Q{ring}", f"P{ring + 1}"
        for first, last in ((a, b), (b, c), (c, a)):
            survey.line(f"{first} {last} {first}")
            for book, error_mgal in zip(survey.books[-4:], (0.016, -0.016, 0.016, -0.016), strict=True):
                book.loc[3:5, "reading"] += error_mgal
    return survey.adjust()


def station_error(survey):
    """Likewise a chain of rings, each of whose segments has nine tenths of the permitted error."""
    survey, error_mgal = Survey(survey.order, 2000), 0.9 * ERROR_MGAL[survey.order]
    for ring in range(4):
        a, b, c = f"P{ring}" if ring else "K", f"Q{ring}", f"P{ring + 1}"
        for first, last in ((a, b), (b, c), (c, a)):
            for sign in (1, -1):
                survey.line(f"{first} {last} {first}", times=1, errors={1: sign * error_mgal})
    return survey.adjust()


def rejected_share(survey):
    survey.line("K C K", times=5)
    for book in survey.books[-4:-1]:
        book["active"] = 0
    return survey.adjust(files=lambda book: book.fillna({"active": 1}).astype({"active": int}))


def meter_count(survey):
    if survey.order in ("basic", "first"):
        return survey.line("A C A", survey.meters[1:], times=2).line("B C B").adjust()
    return survey.line("K C K", NOT_LACOSTES[:1], times=4).adjust()


def difference_count(survey):
    if survey.edition == 2000:
        return survey.line("K C K", NOT_LACOSTES, times=1).adjust()
    return survey.line("K C K", times=1).adjust()


def late(survey):
    hours = CLOSING_H[survey.order] + 0.5
    return survey.line("K A A K", hours=[0, 1, hours - 1, hours]).adjust()


def without_places(survey):
    return survey.adjust(stations=None)


BREACHES = {
    "reading_count": lambda s: s.line("K A K", minutes=(0, 4)).adjust(),
    "reading_spread": lambda s: s.adjust(files=spread),
    "reading_duration": lambda s: s.line("K A K", minutes=(0, 4, 9)).adjust(),
    "reading_haste": lambda s: s.line("K A K", minutes=(0, 1, 1)).adjust(),
    "reading_resolution": lambda s: s.line("K C D E F E D C K").line("K A B A K", times=3).adjust(files=coarse),
    "tide_missing": without_places,
    "line_open": lambda s: s.line("K A B", times=1).adjust(),
    "closing_time": late,
    "line_symmetry": lambda s: s.line("K A B K").adjust(),
    "rest_unobserved": lambda s: s.line("K A K", hours=[0, 1, 15]).adjust(),
    "new_points": lambda s: s.line("K C D E F G K").adjust(),
    "meter_count": meter_count,
    "difference_count": difference_count,
    "connection_error": connection_error,
    "rejected_share": rejected_share,
    "spur": lambda s: s.line("A C D C A").adjust(),
    "spur_points": lambda s: s.line("K C D E D C K").adjust(),
    "loop_misclosure": loop_misclosure,
    "no_control": lambda s: s.line("C D E D C").line("C E C").adjust(),
    "control_order": lambda s: s.adjust(control=lambda control: control.assign(order="dense")),
    "mean_error": mean_error,
    "station_error": station_error,
}
# A segment has at least one meter and one difference, and at least as many differences as meters.
CANNOT_BREAK = {("meter_count", "second", 2018), ("meter_count", "dense", 2018), ("difference_count", "dense", 2018)}
ONLY_WITH_METER_COUNT = {("difference_count", *scope) for scope in (("basic", 2018), ("first", 2018), ("dense", 2000))}
CASES = [c for c in shall_cases(fieldwork, networks) if c.values[:3] not in CANNOT_BREAK | ONLY_WITH_METER_COUNT]


@pytest.mark.parametrize(
    ("order", "edition"),
    [("basic", 2018), ("first", 2018), ("second", 2018), ("second", 2000), ("dense", 2018), ("dense", 2000)],
)
def test_the_survey_that_is_broken_below_passes_as_it_is(order, edition):
    network = triangle(order, edition).adjust()
    assert failed_rules(network) == set()
    assert not network.stations["is_doubtful"].any()


@pytest.mark.slow
@pytest.mark.parametrize(("key", "order", "edition", "clause"), CASES)
def test_a_shall_rule_that_is_broken_alone_fails(key, order, edition, clause):
    assert_fails_alone(BREACHES[key](triangle(order, edition)), key, clause)


@pytest.mark.slow
@pytest.mark.parametrize(("key", "order", "edition"), sorted(ONLY_WITH_METER_COUNT))
def test_too_few_differences_are_then_too_few_meters_as_well(key, order, edition):
    survey = triangle(order, edition)
    network = survey.line("A C A", survey.meters[1:] or NOT_LACOSTES[:1]).line("B C B").adjust()
    assert {rule for rule, _ in failed_rules(network)} == {key, "meter_count"}
