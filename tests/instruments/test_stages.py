"""The stages of the meter tests and of absolute gravity, each by itself."""

import pandas as pd
import pytest

from gravgis.instruments.absolute.sets import Transfer, pier_gravity
from gravgis.instruments.figures import with_exponent
from gravgis.instruments.gradient import find_gradient
from gravgis.instruments.rounds import closed_rounds
from gravgis.instruments.scale import find_scales, measure_course
from gravgis.reduction.exclusions import Exclusion
from tests.support.books import GRAVITY, START, control
from tests.support.setups import setups


def test_a_line_that_does_not_close_is_named_and_left_out():
    rounds = closed_rounds(setups("ABAC"))
    assert rounds.open_lines == ["M1-02"]
    assert rounds.results["to_station"].tolist() == ["B"]


@pytest.mark.parametrize("rejected", [0, 1])
def test_a_meter_that_reads_short_gets_the_factor_that_makes_up_for_it(rejected):
    table = setups("APAPAPA", drift=0.02, gravity={name: mgal / 1.0005 for name, mgal in GRAVITY.items()})
    rejections = [Exclusion("line", "M1", "", START + pd.Timedelta(hours=1), "knocked", 1)][:rejected]
    known = control("AP").set_index("station")
    course = measure_course(table, table[:0], closed_rounds(table, rejections), known)
    (scale,) = find_scales(table, course, known, {}, is_recheck=False)
    assert scale.found == pytest.approx(1.0005, abs=1e-9)
    assert course.legs[["differences", "rejected"]].to_numpy().tolist() == [[3 - rejected, rejected]]


def test_the_gradient_is_free_of_the_drift():
    table = setups("LHLHL", drift=0.02, hours=[0, 0.1, 0.4, 0.5, 0.6], gravity={"L": 979_000, "H": 979_000 - 0.39})
    found = find_gradient(table.assign(instrument_height_m=[0.2, 1.5, 0.2, 1.5, 0.2]))
    assert found.whole["gradient_mgal_m"] == pytest.approx(0.3)
    assert found.lines["residual_ugal"].tolist() == pytest.approx([0, 0], abs=1e-6)


def test_gravity_is_carried_down_to_the_pier_with_three_errors():
    """Errors of 2, 3 and 6 µGal make 7."""
    sets = pd.DataFrame({"corrected_ugal": [979_000_002.0, 978_999_998.0, 0], "is_used": [True, True, False]})
    sets["is_red"] = False
    pier = pier_gravity(sets, Transfer(1.2, 0.3, 0.0025), meter_sd_ugal=6)
    assert (pier.gravity_mgal, pier.above_pier_mgal) == pytest.approx((979_000.36, 978_999.97), abs=1e-6)
    assert pier.gravity_sd_mgal == pytest.approx(0.007)


def test_a_small_limit_is_written_as_the_standard_prints_it():
    assert (with_exponent(5e-5), with_exponent(2.5e-4).zh) == ("5e-5", "2.5×10⁻⁴")
