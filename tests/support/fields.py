"""Simulated terrain and gravity fields, written without any of the code under test."""

import numpy as np
import pandas as pd
import rasterio
from affine import Affine


def write_dem(path, heights, west=100.0, north=31.0, step=1 / 120, crs="EPSG:4490", transform=None, **profile):
    heights = np.asarray(heights)
    transform = transform or Affine(step, 0, west, 0, -step, north)
    profile = {"driver": "GTiff", "count": 1, "dtype": heights.dtype, **profile}
    with rasterio.open(
        path, "w", width=heights.shape[1], height=heights.shape[0], crs=crs, transform=transform, **profile
    ) as dem:
        dem.write(heights, 1)
    return path


def fractal(random, shape, slope, longest_pixels):
    """Noise of unit variance whose amplitude falls as wavenumber^-slope. It is cut from a larger field."""
    rows, columns = shape[0] * 3 // 2, shape[1] * 3 // 2
    wavenumber = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns))
    amplitude = (wavenumber**2 + longest_pixels**-2.0) ** (-slope / 2)
    field = np.fft.irfft2(np.fft.rfft2(random.standard_normal((rows, columns))) * amplitude, (rows, columns))
    return (field / field.std())[: shape[0], : shape[1]]


def gravity_from_free_air(free_air, lat, height):
    """GB/T 17944-2018 eq. 11 and 12, backwards."""
    b = np.radians(lat)
    normal = 978032.53361 * (1 + 0.00530244 * np.sin(b) ** 2 - 0.00000582 * np.sin(2 * b) ** 2)
    return free_air + normal - (0.3086 * (1 + 0.0007 * np.cos(2 * b)) - 0.72e-7 * height) * height


class MountainField:
    """A square of mountains in 30″ pixels with its north-west corner at 100° E, 31° N."""

    def __init__(self, seed, degrees=3, plate=0.1119):
        self.random = np.random.default_rng(seed)
        shape = (120 * degrees, 120 * degrees)
        self.height = (2500 + 500 * fractal(self.random, shape, 1.9, 40)).astype("float32")
        bouguer = -200 + 20 * fractal(self.random, shape, 2.3, 200)
        self.free_air = bouguer + plate * self.height
        self.lon = 100 + (np.arange(shape[1]) + 0.5) / 120
        self.lat = 31 - (np.arange(shape[0]) + 0.5) / 120

    def valley_stations(self, block=10, kept=1.0, noise=0.3):
        """One station on the lowest pixel of each block; ten pixels make a 5′ cell."""
        count = len(self.lon) // block
        blocks = self.height.reshape(count, block, count, block).transpose(0, 2, 1, 3).reshape(count, count, -1)
        down, across = np.divmod(blocks.argmin(axis=2), block)
        rows, columns = (np.indices((count, count)) * block + [down, across]).reshape(2, -1)
        keep = self.random.random(len(rows)) < kept
        return self.stations_at(rows[keep], columns[keep], noise)

    def stations_at(self, rows, columns, noise=0.3):
        height, lat = self.height[rows, columns].astype(float), self.lat[rows]
        free_air = self.free_air[rows, columns] + self.random.normal(0, noise, len(rows))
        gravity = gravity_from_free_air(free_air, lat, height)
        return pd.DataFrame({"lon": self.lon[columns], "lat": lat, "height_m": height, "gravity_mgal": gravity})

    def true_means(self, cell_arcmin):
        side = 2 * cell_arcmin
        count = len(self.lon) // side
        weights = np.broadcast_to(np.cos(np.radians(self.lat))[:, None], self.free_air.shape)
        sums = [a.reshape(count, side, count, side).sum(axis=(1, 3)) for a in (self.free_air * weights, weights)]
        return (sums[0] / sums[1]).ravel()
