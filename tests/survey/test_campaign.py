"""A campaign lived day by day, against the field that it was simulated on."""

import numpy as np
import pytest

import gravgis
from tests.support.campaign import Campaign

TARGET_MGAL, POINTS_A_DAY, MOST_DAYS = 3.0, 22, 12


def states(campaign):
    return {step: state.state for step, state in gravgis.survey_status(campaign.survey).states.items()}


@pytest.mark.slow
def test_a_campaign_from_its_plan_to_its_last_day(tmp_path):
    campaign = Campaign(tmp_path / "测区 1", target_mgal=TARGET_MGAL)
    assert gravgis.update_survey(campaign.survey).steps_run == ("plan", "progress")
    assert [states(campaign)[step] for step in ("plan", "network", "grid")] == ["passed", "missing", "missing"]
    planned = campaign.layer("plan", "points").set_index("station")

    campaign.observe(campaign.next_work(POINTS_A_DAY))
    assert states(campaign)["plan"] == "passed" and states(campaign)["progress"] == "stale"
    assert gravgis.update_survey(campaign.survey).steps_run == ("network", "progress", "grid")

    # A misreading fails that day's line alone, and its station heads the next work.
    points = campaign.next_work(POINTS_A_DAY)
    misread = points["station"].iloc[7]
    faulty_book = campaign.observe(points, misread)
    day = gravgis.update_survey(campaign.survey).as_json("en")["day"]
    assert [(line["start"][:10], line["verdict"]) for line in day] == [("2025-06-03", "fail")]
    assert misread in day[0]["reason"] and states(campaign)["network"] == "failed"
    assert campaign.next_work(2)[["station", "state"]].values.tolist()[0] == [misread, "re-observe"]
    assert gravgis.survey_status(campaign.survey).progress["points_reobserve"] == 1

    campaign.observe(campaign.next_work(1))
    campaign.switch_off(faulty_book, misread)
    gravgis.update_survey(campaign.survey)
    assert states(campaign)["network"] == "passed"

    campaign.folder = campaign.folder.rename(tmp_path / "moved")
    assert gravgis.update_survey(campaign.survey).steps_run == ()

    done = set(campaign.stations.index) - {"K1", "K2"}
    gravgis.edit_survey(campaign.survey, "progress.replan", True)
    assert gravgis.update_survey(campaign.survey).steps_run == ("progress",)
    points = campaign.layer("progress", "points").set_index("station")
    assert set(points.index[points["state"] == "done"]) == done
    assert (
        points.geometry[points["purpose"] != "added"].geom_equals_exact(planned.geometry, 1e-7, align=True).sum()
        == (points["purpose"] != "added").sum()
    )

    while len(points := campaign.next_work(POINTS_A_DAY)):
        assert campaign.days < MOST_DAYS
        campaign.observe(points)
        assert "plan" not in gravgis.update_survey(campaign.survey).steps_run

    assert set(states(campaign).values()) == {"passed"}
    assert campaign.layer("progress", "cells")["is_met"].all()
    cells = campaign.layer("grid", "cells")
    misses_mgal = cells["free_air_mgal"] - campaign.true_means_mgal()
    # The forecast is of the grid's own errors, and a standard error allows one miss in 370 beyond three of itself.
    assert cells["error_mgal"].max() <= 1.05 * TARGET_MGAL
    assert np.sqrt(np.mean(misses_mgal**2)) <= TARGET_MGAL and misses_mgal.abs().max() <= 3 * TARGET_MGAL
    assert (misses_mgal.abs() <= 1.96 * cells["error_mgal"]).mean() >= 0.85
    assert len(campaign.stations) - 2 < len(planned)
    errors_mgal = cells["error_mgal"].max(), np.sqrt(np.mean(misses_mgal**2)), misses_mgal.abs().max()
    print(f"{len(campaign.stations) - 2} of {len(planned)} points; worst stated, rms, worst miss:", *errors_mgal)
