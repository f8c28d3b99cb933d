"""A survey folder in simulated mountains, and a crew that does what its field sheet says."""

import numpy as np
import pandas as pd
import pyogrio

from tests.support.fields import MountainField, fractal, write_dem

FIRST_DAY = pd.Timestamp("2025-06-02 07:00")
SURVEY = """# A simulated campaign
[plan]
dem = ["dem.tif"]
bounds = {bounds}
control = "control.csv"
target_error = {target_mgal}

[network]  # its books come day by day
files = ["books/*.csv"]
stations = "stations.csv"
control = "control.csv"
meters = "meters.csv"
timezone = "+08:00"
tide = false

[grid]
dem = ["dem.tif"]
bounds = {bounds}
surface_pixel = 0
"""


class Campaign:
    """Its area is `cells` 5′ cells each way, from 100° E, 31° N. The field is as rough as `bouguer_mgal` says."""

    def __init__(self, folder, seed=0, cells=6, target_mgal=3.0, bouguer_mgal=20):
        self.folder, self.cells, self.days = folder, cells, 0
        self.field = field = MountainField(seed, degrees=1)
        field.height = (2500 + (field.height - 2500) * 0.57).astype("float32")
        field.free_air = -200 + bouguer_mgal * fractal(field.random, field.height.shape, 1.9, 100)
        field.free_air += 0.1119 * field.height
        (folder / "books").mkdir(parents=True)
        write_dem(folder / "dem.tif", field.height)
        corners = np.array([2, 8]) * cells
        control = field.stations_at(corners, corners, noise=0).assign(station=["K1", "K2"], order="second").round(6)
        control.to_csv(folder / "control.csv", index=False)
        self.stations = control.drop(columns="order").set_index("station")
        self._list_stations()
        (folder / "meters.csv").write_text("meter,scale\nM1,1\n")
        bounds = [100, round(31 - cells / 12 + 1e-6, 6), round(100 + cells / 12 - 1e-6, 6), 31]
        self.survey.write_text(SURVEY.format(bounds=bounds, target_mgal=target_mgal))

    @property
    def survey(self):
        return self.folder / "survey.toml"

    def layer(self, step, name):
        return pyogrio.read_dataframe(self.folder / "results" / f"{step}.gpkg", layer=name)

    def next_work(self, most):
        """The first stops of the field sheet."""
        sheet = pd.read_csv(self.folder / "results" / "progress_field_sheet.csv")
        return sheet[~sheet["is_control"]].head(most)

    def observe(self, points, misread=None):
        """One day's line from K1, out and back. A station that is `misread` is 10 mGal high on the way out."""
        new = points[~points["station"].isin(self.stations.index)]
        rows, columns = ((31 - new["lat"]) * 120).astype(int), ((new["lon"] - 100) * 120).astype(int)
        truth = self.field.stations_at(rows.to_numpy(), columns.to_numpy()).set_axis(new["station"])
        # Normal gravity follows the latitude at which the crew stands: 0.72 mGal a kilometre here.
        truth["gravity_mgal"] += (new["lat"].to_numpy() - truth["lat"]) * 79.5
        self.stations = pd.concat([self.stations, truth.assign(lon=new["lon"].to_numpy(), lat=new["lat"].to_numpy())])
        self._list_stations()
        out = ["K1", *points["station"]]
        route = np.array(out + out[-2::-1])
        minutes = np.add.outer(14 * np.arange(len(route)), [0, 2, 4]).ravel()
        setups = self.stations["gravity_mgal"][route].to_numpy() + self.field.random.normal(0, 0.01, len(route))
        setups[: len(out)] += 10 * (route[: len(out)] == misread)
        book = pd.DataFrame(
            {
                "meter": "M1",
                "station": np.repeat(route, 3),
                "time": FIRST_DAY + pd.Timedelta(days=self.days) + pd.to_timedelta(minutes, unit="min"),
                "reading": (np.repeat(setups, 3) - 975_000 + 0.01 * minutes / 60).round(3),
            }
        )
        self.days += 1
        book.to_csv(self.folder / "books" / f"day{self.days:02d}.csv", index=False)
        return book

    def switch_off(self, book, station, folder=None):
        """Its first set-up in that book."""
        time = book["time"][book["station"] == station].iloc[1]
        rows = f"kind,meter,station,time_utc,reason\nsetup,M1,{station},{time:%Y-%m-%dT%H:%M}+08:00,misread\n"
        ((folder or self.folder) / "exclusions.csv").write_text(rows)

    def true_means_mgal(self):
        return self.field.true_means(5).reshape(12, 12)[: self.cells, : self.cells].ravel()

    def _list_stations(self):
        self.stations[["lon", "lat", "height_m"]].rename_axis("station").to_csv(self.folder / "stations.csv")
