from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gravgis.io.outputs.csv_files import write_csv
from gravgis.io.places.packed_angles import unpacked_deg
from gravgis.io.places.stations import read_points
from gravgis.io.tables import values
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.times import parse_moment
from tests.support.books import GRAVITY, adjust, book

SEEDED = settings(derandomize=True, database=None, deadline=None)
FEW = settings(SEEDED, max_examples=12)
METHODS = st.sampled_from(["standard", "joint"])
ANGLES = st.tuples(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59_999))


@SEEDED
@given(
    st.integers(-(10**10), 10**10),
    st.sampled_from([("", "."), (",", "."), (" ", "."), (".", ","), (" ", ","), ("'", ".")]),
)
def test_numbers_come_back(thousandths, marks):
    text = f"{thousandths / 1000:,.3f}".translate(str.maketrans({",": marks[0], ".": marks[1]}))
    assert values.parse_number(values.tidy(text), marks[1]) == thousandths / 1000


@SEEDED
@given(ANGLES, st.sampled_from(["{}°{}′{}″W", "W{} {} {}", "-{}:{}:{}", "西经{}度{}分{}秒", "{}º{}'{}\" w"]))
def test_angles_come_back(angle, form):
    degrees, minutes, milliseconds = angle
    expected = pytest.approx(-(degrees + minutes / 60 + milliseconds / 3.6e6), abs=1e-11)
    assert values.parse_angle_deg(values.tidy(form.format(degrees, minutes, milliseconds / 1000)), "EW") == expected
    assert unpacked_deg(np.array([float(f"-{degrees}.{minutes:02d}{milliseconds:05d}")]))[0] == expected


@SEEDED
@given(
    st.datetimes(datetime(1950, 1, 1), datetime(2099, 1, 1)),
    st.sampled_from(["{0}.{1}.{2} {3}:{4}:{5}", "{0}/{1}/{2} {3}:{4:02}:{5:02}", "{0}年{1}月{2}日{3}时{4}分{5}秒"]),
)
def test_moments_come_back(moment, form):
    assert parse_moment(form.format(*moment.timetuple())) == moment.replace(microsecond=0)


@SEEDED
@given(
    st.lists(st.text("=+-@'\",;<>&aB西7 ", min_size=1, max_size=6).map(str.strip).filter(bool), min_size=1, max_size=4)
)
def test_any_id_comes_back_from_our_csv(tmp_path_factory, ids):
    path = tmp_path_factory.getbasetemp() / "ids.csv"
    write_csv(path, pd.DataFrame({"station": ids, "lon": 108.75, "lat": 34.75}))
    assert read_points(path, Intake())["station"].tolist() == ids


def noisy_books(seed):
    """Closed lines of three meters through random stations."""
    random = np.random.default_rng(seed)
    routes = [["A", *random.permutation(list(GRAVITY)[1:8])[:5], "A"] for _ in range(3)]
    return [
        book(route, f"M{number}", random.normal(0, 0.02), errors=dict(enumerate(random.normal(0, 0.01, len(route)))))
        for number, route in enumerate(routes)
    ]


def assert_same(books, others, method):
    first, second = (
        adjust(*these, method=method).stations.set_index("station").sort_index() for these in (books, others)
    )
    columns = ["gravity_mgal", "gravity_sd_mgal"]
    pd.testing.assert_frame_equal(first[columns], second[columns], rtol=0, atol=1e-8)


@pytest.mark.slow
@FEW
@given(st.integers(0, 10**6), METHODS)
def test_the_order_of_rows_does_not_matter(seed, method):
    books = noisy_books(seed)
    assert_same(books, [pd.concat(books).sample(frac=1, random_state=seed)], method)


@pytest.mark.slow
@FEW
@given(st.integers(0, 10**6), st.floats(-3000, 900_000), METHODS)
def test_a_constant_added_to_one_meter_does_not_matter(seed, constant, method):
    first, *rest = books = noisy_books(seed)
    assert_same(books, [first.assign(reading=first["reading"] + constant), *rest], method)


@pytest.mark.slow
@FEW
@given(st.integers(0, 10**6), METHODS)
def test_a_line_observed_backwards_gives_the_same(seed, method):
    first, *rest = books = noisy_books(seed)
    assert_same(books, [first[::-1].assign(time=first["time"].array), *rest], method)
