"""The real surveys, as jobs."""

import numpy as np
import pandas as pd

import gravgis


def north_china(reference_data, files=None, **options):
    folder = reference_data / "north_china_2015"
    return gravgis.adjust_network(
        files if files is not None else sorted(folder.glob("*.09?")),
        stations=folder / "SDQSX8.DZJ",
        control=folder / "control.csv",
        **{"meters": folder / "meters.csv", "timezone": "+08:00"} | options,
    )


def misfit_ugal(network, expected_file):
    """The rms and the greatest difference from a published solution, which must have the same stations."""
    expected = pd.read_csv(expected_file, dtype={"station": str}).set_index("station")["gravity_mgal"]
    ours = network.stations.set_index("station")["gravity_mgal"]
    assert set(ours.index) == set(expected.index)
    misfit = 1000 * (ours - expected)
    return np.sqrt((misfit**2).mean()), misfit.abs().max()
