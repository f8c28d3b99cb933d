"""Working the survey dock with the mouse, and counting the clicks."""

from pathlib import Path

from harness import LEFT, NO_KEY, click, iface, plugin, project, settle, wait_for_tasks, wait_until, when_open
from qgis.PyQt.QtCore import QMimeData, QObject, QPoint, QPointF, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QDragEnterEvent, QDropEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QDockWidget,
    QFileDialog,
    QLineEdit,
    QMessageBox,
    QScrollArea,
)

TITLE_AND_TASK_BAR_PIXELS = 70  # on Windows


class Browser(QObject):
    address = None

    @pyqtSlot(QUrl)
    def show(self, address):
        self.address = Path(address.toLocalFile())


class User:
    def __init__(self):
        self.clicks, self.browser = 0, Browser()
        QDesktopServices.setUrlHandler("file", self.browser, "show")
        for dock in iface.mainWindow().findChildren(QDockWidget):
            if dock.objectName() in ("Browser", "Browser2", "ProcessingToolbox"):
                dock.hide()
        screen = QApplication.primaryScreen().geometry()
        iface.mainWindow().setGeometry(screen.adjusted(0, 0, 0, -TITLE_AND_TASK_BAR_PIXELS))
        settle()
        iface.messageBar().clearWidgets()

    @property
    def dock(self):
        return plugin().dock

    @property
    def verdict(self):
        return self.dock.frame.verdict

    def state(self, page):
        return self.dock.frame.navigation.item_of(page).text().split("\n")[1]

    def wait(self):
        settle(0.1)
        wait_until(lambda: not self.dock.session.is_busy, 280)
        wait_for_tasks()

    def press(self, widget, waits=True):
        scroll_to(widget)
        self.clicks += 1
        click(widget)
        if waits:
            self.wait()

    def open_dock(self):
        (button,) = [w for w in plugin().actions["dock"].associatedWidgets() if w.inherits("QToolButton")]
        self.press(button)

    def go(self, page):
        pages = self.dock.frame.navigation
        pages.scrollToItem(pages.item_of(page))
        self.clicks += 1
        QTest.mouseClick(pages.viewport(), LEFT, NO_KEY, pages.visualItemRect(pages.item_of(page)).center())
        settle()
        assert self.dock.page(page).isVisible()
        return self.dock.page(page)

    def update(self):
        self.press(self.dock.frame.update_button)

    def new(self, folder):
        choose_next(folder)
        self.press(self.dock.frame.new_button)

    def reopen(self, folder):
        choose_next(folder)
        self.press(self.dock.frame.open_button)

    def pick(self, box, value):
        """From a drop-down list."""
        assert box.findData(value) >= 0, value
        self.press(box, waits=False)
        settle(0.6)  # Qt takes an earlier click for the end of a double click
        view = box.view()
        index = view.model().index(box.findData(value), 0)
        view.scrollTo(index)
        QTest.mouseMove(view.viewport(), view.visualRect(index).center())
        self.clicks += 1
        QTest.mouseClick(view.viewport(), LEFT, NO_KEY, view.visualRect(index).center())
        self.wait()

    def choose(self, button, *entries):
        """From a button's menu, and its submenu. An entry is its text, or its place."""

        def walk(menu, entry, *deeper):
            actions = menu.actions()
            named = [action for action in actions if action.text() == entry]
            if isinstance(entry, str) and not named:
                menu.close()
                raise AssertionError(f"{entry} is not among {[action.text() for action in actions]}")
            action = named[0] if named else actions[entry]
            self.clicks += 1
            menu.setActiveAction(action)
            QTest.mouseClick(menu, LEFT, NO_KEY, menu.actionGeometry(action).center())
            if deeper:
                walk(action.menu(), *deeper)

        QTimer.singleShot(200, lambda: walk(button.menu(), *entries))
        scroll_to(button)
        self.clicks += 1
        QTest.mouseClick(button, LEFT, NO_KEY, QPoint(button.width() - 5, button.height() // 2))  # on its arrow
        settle(0.4)
        self.wait()

    def type(self, line, text):
        self.press(line, waits=False)
        line.selectAll()
        line.insert(text)  # as an input method hands it over

    def drag(self, start, end):
        """On the map."""
        canvas = iface.mapCanvas()
        pixels = [canvas.getCoordinateTransform().transform(point) for point in (start, end)]
        first, last = (QPoint(round(pixel.x()), round(pixel.y())) for pixel in pixels)
        self.clicks += 1
        QTest.mousePress(canvas.viewport(), LEFT, NO_KEY, first)
        QTest.mouseRelease(canvas.viewport(), LEFT, NO_KEY, last)
        self.wait()

    def drop(self, *paths):
        data, place, action = QMimeData(), QPoint(200, 300), Qt.DropAction.CopyAction
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        self.clicks += 1
        QApplication.sendEvent(self.dock, entering := QDragEnterEvent(place, action, data, LEFT, NO_KEY))
        assert entering.isAccepted()
        QApplication.sendEvent(self.dock, QDropEvent(QPointF(place), action, data, LEFT, NO_KEY))
        self.wait()

    def select_file(self, name, tick=False):
        page = self.dock.page("data")
        table, place = page.table, [found["name"] for found in page.rows].index(name)
        table.scrollToItem(table.item(place, 0))
        cell = table.visualItemRect(table.item(place, 0))
        self.clicks += 1
        QTest.mouseClick(table.viewport(), LEFT, NO_KEY, QPoint(cell.left() + (10 if tick else 90), cell.center().y()))
        self.wait()
        return table.cellWidget([found["name"] for found in page.rows].index(name), 1)


def scroll_to(widget):
    parent = widget.parentWidget()
    while parent is not None and not isinstance(parent, QScrollArea):
        parent = parent.parentWidget()
    if parent is not None:
        parent.ensureWidgetVisible(widget)


def choose_next(path):
    """In the next file chooser."""

    def answer(chooser):
        chooser.setDirectory(str(path.parent))
        chooser.findChild(QLineEdit, "fileNameEdit").setText(path.name)
        buttons = chooser.findChild(QDialogButtonBox)
        click(buttons.button(QDialogButtonBox.StandardButton.Open))

    when_open(QFileDialog, answer)


def reply_next(agrees):
    """To the next question. The list that it returns then holds that question."""
    asked = []

    def answer(box):
        asked.append(box.text())
        role = QMessageBox.ButtonRole.AcceptRole if agrees else QMessageBox.ButtonRole.RejectRole
        next(button for button in box.buttons() if box.buttonRole(button) == role).click()

    when_open(QMessageBox, answer)
    return asked


def layer_ids():
    """But for the marks of failures, which come and go with those."""
    return {key for key, layer in project.mapLayers().items() if layer.providerType() != "memory"}


def marks():
    return [layer for layer in project.mapLayers().values() if layer.providerType() == "memory"]
