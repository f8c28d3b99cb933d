"""Which lines a failure faults, and which stations need another visit."""

import numpy as np
import pandas as pd
import pytest

from gravgis.survey.day import line_verdicts
from tests.support import found
from tests.support.books import START, adjust, book

SOUND = book("AGHGA", "M2")
THREE_EACH = np.add.outer(np.arange(5), [0, 0.02, 0.04]).ravel()
FAULTS = {
    "a misreading": (book("ABCBA", errors={1: 10}), ["B"]),
    "a spread that moves nothing": (book("AAABBBCCCBBBAAA", hours=THREE_EACH, errors={7: 0.03, 8: 0.06}), ["C"]),
    "no tie": (book("DEFED"), ["D"]),
    "an open line": (book("ADEF"), ["D", "E", "F"]),
    "a slow line": (book("ABCBA", hours=[0, 1, 2, 70, 71]), ["B", "C"]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_its_own_line_and_calls_for_the_fewest_visits(fault):
    faulty, visits = FAULTS[fault]
    network = adjust(faulty, SOUND)
    assert {line.meter for line in line_verdicts(network) if line.verdict == "fail"} == {"M1"}
    assert network.stations.query("to_reobserve")["station"].tolist() == visits


@pytest.mark.parametrize(("more", "unconfirmed"), [([], ["B"]), ([book("ABA", start=24)], [])])
def test_switching_off_one_of_two_setups_that_disagree_needs_a_third(more, unconfirmed):
    wrong_one = {"kind": "setup", "meter": "M1", "station": "B", "time_utc": START + pd.Timedelta(hours=3)}
    network = adjust(book("ABCBA", errors={1: 10}), *more, exclusions=pd.DataFrame([wrong_one | {"reason": "a guess"}]))
    assert [finding.subject for finding in found(network, "exclusion_unconfirmed")] == unconfirmed
    assert "B" in network.stations.query("to_reobserve")["station"].tolist()  # with a third, the wrong guess shows
