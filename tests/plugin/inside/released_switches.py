"""Switches a set-up and a line off in the closure panel, for the exclusions file that a release is recorded with."""

from harness import GIVEN, answer_next_question, click_cell
from released_panel import open_in_panel, readjust


def main():
    panel = open_in_panel(GIVEN["network"])
    for tab, name, column, value, reason in (
        (2, "setups", "station", GIVEN["station"], "读数错误, 10 mGal"),
        (1, "lines", "meter", "G2", "=battery failed"),
    ):
        panel.form.tabs.setCurrentIndex(tab)
        table = panel.form.tables[name]
        answer_next_question(reason)
        click_cell(table, [row[column] for row in table.rows].index(value), tick_box=True)
    assert len(panel.switches) == 2
    readjust(panel)
