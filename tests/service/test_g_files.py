import pytest

from tests.support.micro_g import PIER_MGAL, PROJECT, g_sets, set_text
from tests.support.servers import text_file


@pytest.mark.slow
@pytest.mark.parametrize(("option", "name"), [("attachments", "xa.project.txt"), ("project", "report.txt")])
def test_the_project_file_is_uploaded_with_the_sets(service, option, name):
    files = {"drops": text_file("xa.set.txt", set_text(g_sets())), option: text_file(name, PROJECT)}
    summary = service.run("absolute", station="XA", **files).json()["summary"]
    assert summary["gravity_mgal"] == pytest.approx(PIER_MGAL, abs=1e-4)
