"""A book of unknown headings and a wrong clock, with no control and no meters table."""

from pathlib import Path

from driving import User, marks, reply_next
from harness import GIVEN, picture, wait_until
from looks import look
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication


def main():
    user, folder = User(), Path(GIVEN["survey"])
    user.open_dock()
    user.drop(folder)
    data = user.dock.page("data")
    user.pick(user.select_file("表一.csv"), "field_book")
    user.update()
    assert user.verdict.tone == "fail" and not (folder / "results").exists()
    user.go("data")
    look(user, "untidy-columns")
    for heading, name in (("甲", "station"), ("乙", "reading")):
        user.pick(data.preview.table.cellWidget(0, data.rows[0]["headings"].index(heading)), name)
    assert not data.rows[0]["has_fault"], data.preview.remark.words
    look(user, "untidy-named")

    user.go("network")
    user.update()
    assert user.dock.current == "data" and data.zone_box.isVisible() and not (folder / "results").exists()
    user.press(data.zone_button)
    type_control(user, data)
    user.update()
    card = user.go("findings").cards[0]
    assert card.finding["code"] == "clock_error" and marks()
    look(user, "untidy-clock")
    asked = reply_next(True)
    user.press(card.remedy_button)
    assert "2024-05-09" in asked[0] and "+8 h" in asked[0]
    assert "clock_error" not in [card.finding["code"] for card in user.dock.page("findings").cards]


def type_control(user, data):
    user.press(data.control_button)
    editor = QApplication.activeModalWidget()
    QApplication.clipboard().setText("A\t九十七万\n")
    editor.table.setCurrentCell(0, 0)
    QTest.keyClick(editor.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    user.press(editor.save_button)
    assert editor.isVisible() and "九十七万" in editor.error.words
    picture("untidy-control", editor)
    editor.table.editItem(editor.table.item(0, 1))
    QTest.keyClicks(editor.table.indexWidget(editor.table.model().index(0, 1)), str(GIVEN["known_mgal"]))
    user.press(editor.save_button)  # with the cell still open
    wait_until(lambda: QApplication.activeModalWidget() is None, 5)
