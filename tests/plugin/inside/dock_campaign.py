"""A day's book is dropped on a survey that follows a plan."""

import csv
import shutil
from pathlib import Path

from driving import User, choose_next, reply_next
from harness import FOLDER, GIVEN, answer_next_question, click_cell, iface, layer_of, project
from looks import look


def main():
    user, folder = User(), Path(GIVEN["survey"])
    user.open_dock()
    user.reopen(folder)
    user.update()
    page = user.go("progress")
    points = layer_of(folder / "results" / "progress.gpkg", "points")
    assert page.bar.value() == 6 and project.layerTreeRoot().findLayer(points).isVisible()
    assert iface.mapCanvas().extent().height() < 0.5, "the plan is a quarter of a degree, and its DEM a whole one"
    assert user.verdict.tone != "pass", "the fieldwork is not finished"

    user.drop(GIVEN["book"])
    assert (folder / "books" / "day02.csv").is_file() and user.verdict.tone == "warning"
    user.update()
    user.go("progress")
    assert {point["state"] for point in points.getFeatures()} == {"done", "to_do", "reobserve"}
    look(user, "qgis-progress")
    again = [stop["station"] for stop in page.next_work.rows if stop["state"] == "reobserve"]
    assert GIVEN["misread"] in again
    click_cell(page.next_work, [stop["station"] for stop in page.next_work.rows].index(GIVEN["misread"]))
    (place,) = [point.geometry().asPoint() for point in points.getFeatures() if point["station"] == GIVEN["misread"]]
    assert iface.mapCanvas().center().distance(place) < 1e-4

    (stick := FOLDER / "U盘").mkdir()
    choose_next(stick)
    user.press(page.button)
    sheet = csv.DictReader((stick / "progress_field_sheet.csv").read_text("utf-8-sig").splitlines())
    assert (
        set(again) <= {stop["station"] for stop in sheet} and GIVEN["misread"] in (stick / "progress.gpx").read_text()
    )

    mishaps(user, folder)

    plan, before = user.go("plan"), (folder / "results" / "plan.gpkg").read_bytes()
    user.type(plan.fields["target_error"].widget, "4")
    asked = reply_next(False)
    user.press(plan.button)
    assert asked and (folder / "results" / "plan.gpkg").read_bytes() == before and user.verdict.tone == "warning"

    project.write(str(folder / "工程.qgz"))
    project.clear()
    moved = folder.rename(FOLDER / "U盘" / "另一处")
    iface.addProject(str(moved / "工程.qgz"))
    user.wait()
    assert user.dock.session.folder == moved and all(layer.isValid() for layer in project.mapLayers().values())


def mishaps(user, folder):
    def look_again():
        user.dock.session.ask()
        user.wait()

    count, file = len(project.mapLayers()), folder / "survey.toml"
    shutil.rmtree(folder / "results")
    user.update()
    assert len(project.mapLayers()) == count and all(layer.isValid() for layer in project.mapLayers().values())

    text, plan_state = file.read_text("utf-8"), user.state("plan")
    file.write_text(text + "\n[[", "utf-8")
    look_again()
    assert user.verdict.tone == "fail" and user.state("plan") != plan_state
    look(user, "broken-file")
    file.write_text(text, "utf-8")
    look_again()
    assert user.state("plan") == plan_state and user.dock.session.view["verdict"] in user.verdict.words

    panel, network_state = user.go("closure"), user.state("network")
    panel.form.tabs.setCurrentIndex(2)
    answer_next_question("misread")
    click_cell(panel.form.tables["setups"], 0, tick_box=True)
    assert user.state("network") != network_state and not (folder / "exclusions.csv").exists()
    project.clear()
    assert "misread" in (folder / "exclusions.csv").read_text("utf-8-sig")
    user.reopen(folder)
