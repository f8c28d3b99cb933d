"""0.1.0 stored messages that spell options as flags, and reworded them when it showed them."""

import json
import shutil

from tests.released.releases import Release
from tests.support.servers import serving

NO_ZONE = [
    "book.csv, row 2, column 'time': the times state no zone. "
    "Give --timezone, such as +08:00 for Beijing time, or UTC.",
    "book.csv，第 2 行，“time”列：时间未注明时区。请用 --timezone 指定，北京时间为 +08:00，世界时为 UTC。",
]


def test_a_stored_failure_names_its_input_as_the_client_does(tmp_path):
    jobs = Release("0.1.0").unpack(tmp_path / "stored").glob(".gravgis_service/jobs/*/job.json")
    file = next(file for file in jobs if json.loads(file.read_bytes())["status"] == "failed")
    home = shutil.copytree(file.parent, tmp_path / "served" / file.parent.relative_to(tmp_path / "stored"))
    (home / "job.json").write_text(json.dumps(json.loads(file.read_bytes()) | {"process": "read", "message": NO_ZONE}))
    with serving(tmp_path / "served") as service:
        assert "Give 'timezone'," in service.get(f"/jobs/{home.name}").json()["message"]
        assert "请用“手簿所用时区”指定" in service.get(f"/jobs/{home.name}?lang=zh&wording=labels").json()["message"]
