"""Small files of each role, for the folders that are inspected and drafted from."""

import geopandas as gpd
import numpy as np
import rasterio
from affine import Affine

NAMES = "ABCDEF"
STATIONS = "station,lon,lat,height_m\n" + "".join(
    f"{name},{108.71 + 0.037 * n:.3f},{34.271 + 0.067 * (n % 3):.3f},{400 + 3 * n}\n" for n, name in enumerate(NAMES)
)
GRAVITY = {name: 979_480 + 1.5 * n for n, name in enumerate(NAMES)}
CONTROL = "station,gravity_mgal\nA,979480\n"
SOLUTION = "station,gravity_mgal\n" + "".join(f"{name},{value}\n" for name, value in GRAVITY.items())
GRAVITY_STATIONS = "".join(
    f"{line},{value}\n" for line, value in zip(STATIONS.splitlines(), ["gravity_mgal", *GRAVITY.values()], strict=True)
)
METERS = "meter,scale\nM1,1.0\n"
COUNTER_BLOCKS = "G570\n3400 3500.00 1.03\n3500 3603.00 1.03\n88888\nG12\n0 0.00 1.05\n100 105.00 1.05\n"
EXCLUSIONS = "kind,meter,station,time_utc,reason\nsetup,M1,B,2024-03-01T02:00Z,wind\n"
SECTIONS = "from,to,difference_m,length_km\nA,B,3.0,1\nB,C,3.0,1\nC,D,3.0,1\nD,A,-9.0,1\n"


def book(day="2024-03-01", meter="M1", route="ABCDEFA", first_hour=9):
    rows = (
        f"{meter},{name},{day} {(first_hour + n) % 24:02}:00,{GRAVITY[name] - 976_000:.3f}\n"
        for n, name in enumerate(route)
    )
    return "meter,station,time,reading\n" + "".join(rows)


def hills(size=60):
    return 420 + 60 * np.sin(np.arange(size) / 3)[:, None] * np.cos(np.arange(size) / 4)


def write_raster(path, values, west=108.5, north=34.75, step=1 / 120, crs="EPSG:4490", dtype="float32"):
    path.parent.mkdir(parents=True, exist_ok=True)
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": dtype}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=Affine(step, 0, west, 0, -step, north), **shape) as file:
        file.write(values.astype(dtype), 1)
    return path


def write_shape(path, shape, **options):
    gpd.GeoDataFrame(geometry=[shape], crs="EPSG:4490").to_file(path, **options)
    return path
