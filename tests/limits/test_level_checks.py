"""The limits of levels, staffs and theodolites, typed from GB 12898-91 table 5 and Appendix B."""

import pandas as pd
import pytest

import gravgis
from tests.support import level_checks as books
from tests.support.margins import SIDES

LIMITS = [
    # The rows, their check, its clause, and the limits of the third and the fourth order.
    (books.bend, "staff_bend", "B3", 8.0, 8.0),
    (books.zeros, "staff_pair", "B4", 1.0, 1.0),
    (books.constant, "staff_pair", "B4", 0.5, 0.5),
    (books.metre, "metre_length", "B5", 0.50, 0.50),
    (books.decimetres, "decimetres", "B6", 1.0, 1.0),
    (books.focus, "focus", "B11", 1.0, 1.0),
    (books.i_angle, "i_angle", "B13", 20, 20),
    (books.i_angle_midway, "i_angle_midway", "B13", 20, 20),
    (books.setup_error, "setup_error", "B14", 1.0, 1.5),
    (books.vertical_axis, "setup_error", "B14", 0.3, 0.5),
    (books.micrometer, "micrometer", "B15", 2.0, 2.0),
    (books.vertical_angle, "vertical_angle", "B16", 3.0, 3.0),
    (books.stadia, "stadia", "B10", 0.003 * 100, 0.003 * 100),  # 0.3 % of K, which is in B10 and not in the table
]


@pytest.mark.parametrize("order", [3, 4])
def test_each_check_of_an_instrument_has_its_limit(order):
    limits = [(rows, check, clause, third if order == 3 else fourth) for rows, check, clause, third, fourth in LIMITS]
    book = pd.DataFrame(
        [
            row
            for rows, check, _, limit in limits
            for side, share in SIDES.items()
            for row in books.records(f"{rows.__name__}-{side}", check, rows(share * limit))
        ],
    )
    findings = gravgis.check_level(book, order=order).findings
    assert {f.subject: (f.severity, f.limit, f.clause) for f in findings if f.outcome == "broken"} == {
        f"{rows.__name__}-outside": (
            # Table 5 lets these two be used, with a correction or with the measured value.
            "warning" if rows in (books.bend, books.constant) else "fail",
            pytest.approx(limit),
            "GB 12898-91 " + ("B10.3" if rows is books.stadia else f"table 5, {clause}"),
        )
        for rows, _, clause, limit in limits
    }
