import hashlib
import json
import shutil

import pytest

import gravgis
from tests.support import SAMPLE, found
from tests.support.commands import command


@pytest.mark.slow
def test_the_same_inputs_give_the_same_bytes(sample_results, tmp_path):
    assert command("run", SAMPLE / "survey.toml", "--out", tmp_path).returncode == 0  # as deep, so with the same paths
    first, second = (json.loads((f / "manifest.json").read_text("utf-8")) for f in (sample_results, tmp_path))
    assert first["outputs"] == second["outputs"] and len(first["outputs"]) > 20
    digests = {(sample_results / entry["path"]).resolve(): entry["sha256"] for entry in first["inputs"]}
    assert digests[SAMPLE / "dem.tif"] == hashlib.sha256((SAMPLE / "dem.tif").read_bytes()).hexdigest()
    assert first["options"]["network"]["timezone"] == "+08:00" and "not a signature" in first["note"]


@pytest.mark.slow
def test_verify_names_each_change_also_after_a_move(small_survey, tmp_path):
    small_survey().write(tmp_path / "测区" / "out")
    home = (tmp_path / "测区").rename(tmp_path / "moved")
    sound = command("verify", home / "out")
    assert sound.returncode == 0 and "not a signature" in sound.stdout and "WARN" not in sound.stdout

    (home / "out" / "report.html").write_text("passes")
    (home / "out" / "network.png").unlink()
    (home / "out" / "note.txt").touch()
    (home / "control.csv").write_text("")
    (home / "meters.csv").unlink()
    files = gravgis.verify_results(home / "out").files
    assert {(name.rpartition("/")[2], state) for name, _, state in files.values if state != "unchanged"} == {
        ("report.html", "changed"),
        ("network.png", "missing"),
        ("note.txt", "added"),
        ("control.csv", "changed"),
        ("meters.csv", "missing"),
    }
    changed = command("verify", home / "out")
    assert changed.returncode == 3 and "report.html" in changed.stdout


@pytest.mark.parametrize(
    ("text", "cause"), [("[]", "damaged"), ('{"format_version": 1}', "damaged"), ('{"format_version": 2}', "Upgrade")]
)
def test_a_manifest_that_cannot_be_used(tmp_path, text, cause):
    with pytest.raises(gravgis.InputError, match="has no manifest"):
        gravgis.verify_results(tmp_path)
    (tmp_path / "manifest.json").write_text(text)
    with pytest.raises(gravgis.InputError, match=cause):
        gravgis.verify_results(tmp_path)


def test_one_step_run_again_says_that_the_report_is_outdated(sample_survey, sample_results, tmp_path):
    out = shutil.copytree(sample_results, tmp_path / "out")
    assert "report.html" in found(sample_survey.grid.knowing_of(out), "result_outdated")[0].subject
