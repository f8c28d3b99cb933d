"""Whatever is edited between runs, the results are those of a full run, byte for byte."""

import shutil
from copy import deepcopy

import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import gravgis
from tests.support.fields import write_dem
from tests.support.snapshots import digests

SETTINGS = {
    "title": ["A", "测区", None],
    "difficult": [True, None],
    "edition": [2000, None],
    "plan.target_error": [2.0, 4.0],
    "network.method": ["joint", None],
    "network.order": ["second", None],
    "progress.replan": [True, False],
    "progress.within": [0, 2],
    "anomalies.normal_gravity": ["series"],
    "grid.dem_error": [3, None],
    "grid.surface_pixel": [0, 2.5],
}


def nudge(table, column):
    def edit(campaign, size):
        rows = pd.read_csv(file := campaign.folder / table, dtype={column: float})
        rows.loc[size % len(rows), column] += size / 1000
        rows.to_csv(file, index=False)

    return edit


def add_a_day(campaign, size):
    campaign.observe(pd.DataFrame({"station": [f"X{campaign.days}"], "lon": 100 + size / 1000, "lat": 30.9}))


def move_exclusions(campaign, size):
    for place in (campaign.folder, campaign.folder / "results"):
        (place / "exclusions.csv").unlink(missing_ok=True)
    if size % 3:
        campaign.switch_off(campaign.faulty_book, campaign.misread, campaign.folder / ["", "results"][size % 2])


def spoil_a_result(campaign, size):
    files = [file for file in sorted((campaign.folder / "results").iterdir()) if file.name != "exclusions.csv"]
    file = files[size % len(files)]
    file.unlink() if size % 2 else file.write_bytes(b"spoilt")


def move(campaign, size):
    campaign.folder = campaign.folder.rename(campaign.folder.with_name(f"{campaign.folder.name}{size}"))


EDITS = {
    "reading": nudge("books/day01.csv", "reading"),
    "height": nudge("stations.csv", "height_m"),
    "control": nudge("control.csv", "gravity_mgal"),
    "dem": lambda campaign, size: write_dem(campaign.folder / "dem.tif", campaign.field.height + size / 10),
    "day": add_a_day,
    "exclusions": move_exclusions,
    "result": spoil_a_result,
    "move": move,
}
AN_EDIT = st.tuples(st.sampled_from([*EDITS, *SETTINGS]), st.integers(1, 150))


@pytest.mark.slow
@settings(max_examples=6, deadline=None, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(
    runs=st.lists(st.lists(AN_EDIT, min_size=1, max_size=2), min_size=2, max_size=3), lang=st.sampled_from(["en", "zh"])
)
def test_any_edits_give_the_results_of_a_full_run(_two_days, tmp_path_factory, runs, lang):
    campaign, home = deepcopy(_two_days), tmp_path_factory.mktemp("edited")
    campaign.folder = shutil.copytree(campaign.folder, home / "survey")
    for edits in runs:
        for name, size in edits:
            if name in EDITS:
                EDITS[name](campaign, size)
            else:
                gravgis.edit_survey(campaign.survey, name, SETTINGS[name][size % len(SETTINGS[name])])
        update = gravgis.update_survey(campaign.survey, lang=lang)
    fresh = shutil.copytree(campaign.folder, home / "fresh")
    for file in (fresh / "results").iterdir():
        if file.name != "exclusions.csv":
            file.unlink()
    full = gravgis.run_survey(fresh / "survey.toml")
    full.write(fresh / "results", lang=lang)
    results = {name: digest for name, digest in digests(campaign.folder / "results").items() if "_edited_" not in name}
    assert results == digests(fresh / "results")
    assert tuple(f for f in update.findings if f.code not in ("result_edited", "plan_replaced")) == full.findings
