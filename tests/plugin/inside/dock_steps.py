"""Instrument tests, levelling and profiles: one survey after another in the same project."""

from pathlib import Path

from driving import User, choose_next, marks, reply_next
from harness import FOLDER, GIVEN, answer_next_question, click_cell, layer_of, project
from looks import look, look_at_every_page


def main():
    user = User()
    user.open_dock()
    user.reopen(Path(GIVEN["instruments"]))
    user.update()
    assert not user.dock.session.is_due, user.verdict.words
    look_at_every_page(user, "instruments", ["XA"])
    levelling(user)
    profiles(user, Path(GIVEN["profiles"]))
    user.choose(user.dock.frame.open_button, str(FOLDER / "水准测量"))
    assert layer_of(user.dock.session.results / "levelling.gpkg", "sections").name() == "mine"
    assert len(project.layerTreeRoot().findGroups()) == 1


def levelling(user):
    (folder := FOLDER / "水准测量").mkdir()
    user.new(folder)
    user.choose(user.dock.frame.add_step_button, -3)
    page = user.dock.page("level")
    assert page.isVisible() and page.state.tone == "fail"
    look(user, "levelling-incomplete")
    for key in ("sections", "benchmarks", "stations"):
        choose_next(Path(GIVEN[key]))
        user.choose(page.fields[key].button, -2)
    user.press(page.button)
    assert page.state.tone == "fail" and marks(), user.verdict.words
    panel = user.go("closure")
    panel.form.tabs.setCurrentIndex(2)
    look(user, "levelling-sections")
    answer_next_question("标石被碰动")
    click_cell(panel.form.tables["setups"], 0, tick_box=True)
    user.press(panel.form.readjust_button)
    assert all(loop["passes"] for loop in panel.form.tables["loops"].rows), user.verdict.words
    assert "B21 → B22" in (folder / "exclusions.csv").read_text("utf-8-sig")
    assert layer_of(folder / "results" / "levelling.gpkg", "switched_off").featureCount() == 1
    look_at_every_page(user, "levelling")
    layer_of(folder / "results" / "levelling.gpkg", "sections").setName("mine")
    user.type(user.go("papers").title.widget, "typed last")


def profiles(user, folder):
    user.new(folder)
    assert "typed last" in (FOLDER / "水准测量" / "survey.toml").read_text("utf-8")
    assert project.mapLayersByName("mine") and user.dock.session.folder == folder
    user.update()
    card = next(card for card in user.go("findings").cards if card.finding["code"] == "profiles_merged")
    look(user, "profiles")
    user.press(card.remedy_button)
    stations = {row["station"] for row in user.dock.panel.network.stations}
    assert stations == {"0-999", *(f"{line}-{n}" for line in (1, 2) for n in range(1, 5))}

    page = user.go("network")
    user.press(page.fold)
    reply_next(True)
    user.press(page.remove_button)
    assert "[network]" not in (folder / "survey.toml").read_text("utf-8")
