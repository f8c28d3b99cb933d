import pandas as pd
import pytest

import gravgis
from tests.support.books import book, control, sites


@pytest.fixture
def small_survey(tmp_path):
    """A connected line with a rest and a closed one, whose first new station is called <b>=1+1."""
    folder = tmp_path / "测区"
    folder.mkdir()
    readings = pd.concat(
        [book("ABCCDE", drift=0.02, hours=[0, 1, 2, 14, 15, 16]), book("ABCDCBA", "M2", drift=-0.01)]
    ).assign(instrument_height_m=0.25, 观测者="=OP")
    for name, table in {"book": readings, "control": control("AE"), "stations": sites().assign(name="=1+1")}.items():
        table.replace({"station": {"B": "<b>=1+1"}}).to_csv(folder / f"{name}.csv", index=False)
    (folder / "meters.csv").write_text("meter,scale\nM1,1.0002\nM2,0.9999\n")

    def run(more=""):
        (folder / "survey.toml").write_text(
            f'title = "<i>T</i>"\n{more}\n[network]\nfiles = ["book.csv"]\nstations = "stations.csv"\n'
            'control = "control.csv"\nmeters = "meters.csv"\ntimezone = "+08:00"\n'
        )
        return gravgis.run_survey(folder / "survey.toml")

    return run
