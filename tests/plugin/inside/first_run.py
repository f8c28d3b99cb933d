"""A machine with nothing but QGIS and the zip."""

from harness import FOLDER, GIVEN, click, iface, messages, picture, plugin, wait_for_tasks, wait_until
from qgis.PyQt.QtWidgets import QPushButton


def attempt(dialog):
    click(dialog.start_button)
    wait_for_tasks()
    return dialog.log.toPlainText()


def main():
    from gravgis_qgis.runtime import interpreters

    (invitation,) = [item for item in iface.messageBar().items() if item.title() == "gravgis"]
    while not invitation.isVisible():  # QGIS's own notices may lie on top of it
        iface.messageBar().popWidget()
    click(invitation.findChild(QPushButton))
    dialog, environment = plugin().setup_dialog, interpreters.private_environment()
    assert dialog.isVisible() and not interpreters.home_folder().exists(), "nothing may happen before the user agrees"
    picture("setup", dialog)
    dialog.close()
    plugin().actions["sample"].trigger()
    assert dialog.isVisible()

    wheels = FOLDER / "安装包"
    if GIVEN["way"] == "failures":
        wheels.mkdir()
        dialog.offline.setChecked(True)
        dialog.wheels.setFilePath(str(wheels))
        assert "holds no packages" in attempt(dialog)
        (wheels / "other-1.0-py3-none-any.whl").touch()
        assert "A package is missing from the folder" in attempt(dialog)
        click(dialog.start_button)
        wait_until(environment.exists)
        click(dialog.close_button)  # it now says Cancel
        wait_for_tasks()
        assert dialog.log.toPlainText() == "Cancelled." and not environment.exists()
        dialog.base_python.setFilePath("/usr/bin/false")
        assert "No 64-bit Python 3.11" in attempt(dialog)
        dialog.existing.setChecked(True)
        dialog.python.setFilePath("/usr/bin/python3")
        assert "no working gravgis" in attempt(dialog) and not interpreters.candidates()
        dialog.python.setFilePath(GIVEN["python"])
        assert "ready" in attempt(dialog) and interpreters.find_python() == GIVEN["python"]
        return
    if GIVEN["way"] == "offline":
        dialog.save_packages(str(wheels))
        wait_for_tasks()
        assert "Saved" in dialog.log.toPlainText(), dialog.log.toPlainText()
        dialog.offline.setChecked(True)
        dialog.wheels.setFilePath(str(wheels))
    seen = set()
    dialog.bar.valueChanged.connect(seen.add)
    assert "ready" in attempt(dialog), dialog.log.toPlainText()
    assert len(seen) > 10
    assert interpreters.find_python() == interpreters.python_of(environment)
    dialog.close()
    plugin().actions["sample"].trigger()
    wait_for_tasks()
    assert plugin().dock.panel.network, messages()
