"""A survey of a plateau, 30′ wide, with a station to each 3′. One of them is doubtful."""

import numpy as np
import pandas as pd

from gravgis.core.text import Text
from tests.support.cells import HEIGHT_M, observed, row_of_cells
from tests.support.fields import fractal

CULPRIT, MISREAD = "S44", Text("a misread set-up", "测站读数有误")
MAGENTA = (0xC4, 0x00, 0x8F)


def plateau(folder):
    return row_of_cells(folder, [0.0], 30)


def doubtful_stations():
    east, north = (np.indices((10, 10)).reshape(2, -1) + 0.4) / 20
    stations = observed(pd.DataFrame({"lon": 100 + east, "lat": north, "height_m": HEIGHT_M}))
    stations["gravity_mgal"] += 5 * fractal(np.random.default_rng(0), (10, 10), 2.3, 20).ravel()
    doubt = pd.Series([MISREAD if name == CULPRIT else "" for name in stations["station"]], dtype=object)
    return stations.assign(gravity_sd_mgal=0.02, is_doubtful=doubt != "", doubt=doubt)


def doubtful_survey(folder, is_doubtful=True):
    """A survey.toml with anomalies, a grid and a comparison."""
    stations = doubtful_stations()
    stations.drop(columns=["is_doubtful", "doubt"]).to_csv(folder / "earlier.csv", index=False)
    stations.assign(is_doubtful=stations["is_doubtful"] & is_doubtful).to_csv(folder / "stations.csv", index=False)
    steps = (
        '[anomalies]\nstations = "stations.csv"\n'
        f'[grid]\ndem = "{plateau(folder).name}"\n'
        '[compare]\nearlier = "earlier.csv"\nlater = "stations.csv"\n'
    )
    (folder / "survey.toml").write_text(steps)
    return folder / "survey.toml"
