"""Switches a set-up off in a survey whose meters failed their test, and on again."""

from pathlib import Path

from harness import GIVEN, answer_next_question, click_cell, messages
from released_panel import open_in_panel, readjust


def failures(panel):
    return {finding["code"] for finding in panel.network.findings if finding["severity"] == "fail"}


def main():
    panel = open_in_panel(GIVEN["network"])
    setups, folder = panel.form.tables["setups"], panel.network.path.parent
    assert failures(panel) == {"meter_unfit"}
    panel.form.tabs.setCurrentIndex(2)
    answer_next_question("tilted")
    click_cell(setups, [row["station"] for row in setups.rows].index("A"), tick_box=True)
    readjust(panel)
    assert sum(bool(row["exclusion_row"]) for row in setups.rows) == 1, messages()
    assert "meter_unfit" in failures(panel)

    click_cell(setups, 0, tick_box=True)
    readjust(panel)
    assert not any(row["exclusion_row"] for row in setups.rows), messages()
    assert failures(panel) == {"meter_unfit"}
    assert panel.network.path.parent == folder and not (folder / "readjusted").exists()
    assert str(panel.switches.file) == GIVEN["exclusions"]

    Path(GIVEN["survey"]).write_text(Path(GIVEN["survey"]).read_text().partition("[network]")[0])
    readjust(panel)
    assert "no longer gives a network" in messages()
    assert failures(panel) == {"meter_unfit"} and not (folder / "readjusted").exists()
