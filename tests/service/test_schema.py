import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import serving

# Without names that exist, every request would end at the first 404.
CONFIG = """
[parameters]
"path.collection" = "sample.network.loops"
"path.result" = "sample"
"path.layer" = "sample.network.loops"
"path.raster" = "sample.error_5min"
"path.process" = "grid"
"""


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(sample_results, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    (tmp_path / "served" / "sample").mkdir(parents=True)
    for name in ("network.gpkg", "error_5min.tif"):
        (tmp_path / "served" / "sample" / name).write_bytes((sample_results / name).read_bytes())
    with serving(tmp_path / "served") as service:
        line = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.address}/openapi.json"]
        line += [
            "--checks",
            "not_a_server_error",
            "--max-examples",
            "25",
            "--phases",
            "coverage,fuzzing",
            "--seed",
            "1",
        ]
        finished = subprocess.run(
            line, cwd=tmp_path, capture_output=True, text=True, check=False, env={"NO_PROXY": "*"}
        )
    assert finished.returncode == 0, finished.stdout
