"""Whether a page can be read: nothing is cut off, and no word is a programmer's."""

import re

from harness import iface, picture, settle
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QListWidget,
    QScrollArea,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTableView,
    QWidget,
)

# Units, formats and makers, which Chinese surveyors write so too.
ALSO_CHINESE = (
    r"gravgis|m?gal|km|mm|cm|kg|min|hpa|ppm|dem|gb|utc|mw|gpx|gsi|dzj|lcr|line|dask|windows|iers|scintrex|cg|geo\w+"
)
_FILE = r"[\w./*-]+\.[A-Za-z0-9]{2,8}\b"
_IDS = r"\w*\d\w*"


def look(user, name, data_words=()):
    """A picture of the window, with every fault of the page that it shows."""
    picture(name)
    window, dock = iface.mainWindow(), user.dock
    assert QApplication.primaryScreen().geometry().contains(window.geometry()), f"{name}: the window has grown"
    assert window.centralWidget().width() >= 500, f"{name}: the dock crowds out the map"
    shown = [widget for widget in dock.findChildren(QWidget) if widget.isVisible()]
    faults = [fault for widget in shown for fault in _cut_off(widget)]
    faults += [fault for widget in shown for text in _texts(widget) for fault in foreign_words(text, data_words)]
    assert not faults, f"{name}: {faults}"


def look_at_every_page(user, name, data_words=()):
    clicks = user.clicks
    for page_name in list(user.dock.frame.navigation.names):
        page = user.go(page_name)
        look(user, f"{name}-{page_name}", data_words)
        if hasattr(page, "fold"):
            assert sum(field.widget.isVisible() for field in page.fields.values()) <= 5
            user.press(page.fold)
            page.verticalScrollBar().setValue(page.fold.y())
            look(user, f"{name}-{page_name}-more", data_words)
            user.press(page.fold)
        for place in range(4) if page_name == "closure" else ():
            page.form.tabs.setCurrentIndex(3 - place)
            look(user, f"{name}-closure-{3 - place}", data_words)
    user.clicks = clicks
    settle()


def foreign_words(text, data_words=()):
    text = re.sub(r"<[^>]+>", " ", text.replace("\u200b", ""))
    yield from re.findall(r"(?<![\w-])--[a-z][a-z-]+|`\w+|\[[a-z_]+\]|\b[a-z_]+ ?= ?(?:true|false|True|False)", text)
    if QgsApplication.locale().startswith("zh"):
        plain = re.sub(_IDS, " ", re.sub(f"{_FILE}|[^ -~]", " ", text))
        words = set(re.findall(r"[A-Za-z_]{2,}", plain)) - set(data_words)
        yield from (f"{word} in {text}" for word in words if not re.fullmatch(ALSO_CHINESE, word.lower()))


def _texts(widget):
    if isinstance(widget, (QLabel, QAbstractButton)):
        yield widget.text()
    elif isinstance(widget, QComboBox):
        yield from map(widget.itemText, range(widget.count()))
    elif isinstance(widget, QListWidget):
        yield from (widget.item(place).text() for place in range(widget.count()))
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
    elif isinstance(widget, QTableView) and hasattr(widget, "rows"):
        model = widget.model()
        for column in range(model.columnCount()):
            yield model.headerData(column, widget.horizontalHeader().orientation())
            yield from (model.data(model.index(row, column)) for row in range(min(model.rowCount(), 20)))


def _cut_off(widget):
    if isinstance(widget, QLabel) and widget.text():
        words = re.split(r"[\s\u200b/-]|[^ -~]", re.sub(r"<[^>]+>", " ", widget.text()))
        is_narrow = max(map(widget.fontMetrics().horizontalAdvance, words)) > widget.width()
        if is_narrow or widget.heightForWidth(widget.width()) > widget.height():
            yield widget.text()
    elif isinstance(widget, QAbstractButton) and widget.text() and widget.sizeHint().width() > widget.width():
        yield widget.text()
    elif isinstance(widget, QComboBox):
        widget.initStyleOption(option := QStyleOptionComboBox())
        parts = QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, widget
        if widget.fontMetrics().horizontalAdvance(widget.currentText()) > widget.style().subControlRect(*parts).width():
            yield widget.currentText()
    elif isinstance(widget, QScrollArea) and widget.widget().width() > widget.viewport().width():
        yield f"{type(widget).__name__} is wider than the dock"
    elif isinstance(widget, QTableView) and hasattr(widget, "rows") and widget.horizontalScrollBar().maximum():
        yield f"the table of {widget.model().headerData(1, widget.horizontalHeader().orientation())} is too wide"
    elif isinstance(widget, QListWidget) and widget.sizeHintForColumn(0) > widget.viewport().width():
        yield "the list of pages"
    elif isinstance(widget, QTabBar) and widget.sizeHint().width() > widget.width():
        yield widget.tabText(widget.count() - 1)
