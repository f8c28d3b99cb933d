"""Web Mercator tiles of rasters and of layers, in their own styles."""

from __future__ import annotations

import io
import math
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import rasterio
import shapely
from PIL import Image, ImageColor, ImageDraw
from rasterio.errors import RasterioError
from rasterio.windows import Window
from scipy import ndimage

from gravgis.core.arrays import Floats
from gravgis.core.text import Text
from gravgis.geodesy.cells import Bounds
from gravgis.service.layers import Layer, shapes
from gravgis.service.replies import Refusal
from gravgis.service.shelf import Raster
from gravgis.symbology import doubt
from gravgis.symbology.legend import INK, VERMILION, LayerStyle, Swatch

_SIDE, _FINE = 256, 2  # shapes are drawn finer and then reduced, which smooths their edges
_PIXELS_PER_MM = 96 / 25.4 * _FINE
_MARGIN = 10 / _SIDE  # of a tile, for the symbols that reach into it
_CROWD = 400  # features in a tile, at which symbols start to shrink
_CORNERS = {"triangle": 3, "square": 4, "circle": 16}


class Tile(NamedTuple):
    z: int
    x: int
    y: int

    def degrees(self, along: Floats) -> tuple[Floats, Floats]:
        """The longitudes and latitudes at these shares of its width and height."""
        north = np.pi * (1 - 2 * (self.y + along) / 2**self.z)
        return 360 * (self.x + along) / 2**self.z - 180, np.degrees(np.arctan(np.sinh(north)))

    def shares(self, points_deg: Floats) -> Floats:
        north = np.arcsinh(np.tan(np.radians(np.clip(points_deg[:, 1], -89, 89))))
        of_world = np.column_stack([(points_deg[:, 0] + 180) / 360, (1 - north / np.pi) / 2])
        return np.asarray(of_world * 2**self.z - (self.x, self.y))


@lru_cache(maxsize=1000)
def tile_png(source: Layer | Raster, tile: Tile) -> bytes:
    """A result that is replaced is a new source, so no tile outlives it."""
    picture = _of_raster(source, tile) if isinstance(source, Raster) else _of_layer(source, tile)
    picture.save(buffer := io.BytesIO(), "PNG", compress_level=2)
    return buffer.getvalue()


def sample(raster: Raster, lon_deg: Floats, lat_deg: Floats, smooth: bool = False) -> Floats:
    """The pixel at each crossing of these meridians and parallels, or NaN."""
    try:
        with rasterio.open(raster.file, driver="GTiff") as file:
            columns = (raster.bounds.unwrap(lon_deg) - raster.bounds.west) / file.res[0]
            rows = (raster.bounds.north - lat_deg) / file.res[1]
            down, across = (rows >= 0) & (rows < file.height), (columns >= 0) & (columns < file.width)
            values = np.full((len(rows), len(columns)), np.nan)
            if not down.any() or not across.any():
                return values
            top, left = max(int(rows[down].min()) - 1, 0), max(int(columns[across].min()) - 1, 0)
            window = Window.from_slices(
                (top, min(int(rows[down].max()) + 2, file.height)),
                (left, min(int(columns[across].max()) + 2, file.width)),
            )
            pixels = file.read(1, window=window, out_dtype="float32")
            pixels[pixels == file.nodata] = np.nan
    except RasterioError as error:
        cause = Text(f"{raster.file.name} is being replaced, or is damaged.", f"{raster.file.name} 正在更新或已损坏。")
        raise Refusal(409, cause) from error
    places = np.meshgrid(rows[down] - top - 0.5, columns[across] - left - 0.5, indexing="ij")
    values[np.ix_(down, across)] = ndimage.map_coordinates(pixels, places, order=int(smooth), mode="nearest")
    return values


def _of_raster(raster: Raster, tile: Tile) -> Image.Image:
    values = sample(raster, *tile.degrees((np.arange(_SIDE) + 0.5) / _SIDE), smooth=raster.ramp is None)
    stops = raster.ramp.stops if raster.ramp else [(0.0, "#000000"), (255.0, "#ffffff")]
    levels, colours = [level for level, _ in stops], np.array([ImageColor.getrgb(colour) for _, colour in stops])
    bands = [np.interp(np.nan_to_num(values), levels, band).round() for band in colours.T]
    return Image.fromarray(np.dstack([*bands, 255 * ~np.isnan(values)]).astype(np.uint8))


def _of_layer(layer: Layer, tile: Tile) -> Image.Image:
    picture = Image.new("RGBA", (_SIDE * _FINE,) * 2)
    (west, east), (north, south) = tile.degrees(np.array([-_MARGIN, 1 + _MARGIN]))
    if not (style := layer.style) or not layer.bounds:
        return picture.reduce(_FINE)
    mark = doubt.doubt_mark(style, layer.columns)
    columns = [name for name in (style.field, style.alarm_unless, doubt.FIELD if mark else "") if name]
    for turn in (0, 360) if layer.bounds.east > 180 else (0,):
        rows = layer.near(Bounds(west + turn, south, east + turn, north), columns)
        table, geometries = pd.DataFrame([row[2:] for row in rows], columns=columns), shapes(rows)
        if style.is_graduated:
            table[style.field] = table[style.field].astype(float)
        shrink = min(1.0, max(0.3, math.sqrt(_CROWD / max(len(rows), 1))))
        classes = [(swatch, style.members(table, swatch)) for swatch in style.swatches]
        if style.alarm_unless:
            classes.append((Swatch("", "", alarm=True), (table[style.alarm_unless] == 0).to_numpy()))
        if mark:
            classes.append((mark, (table[doubt.FIELD] == 1).to_numpy()))
        for swatch, members in classes:
            parts = shapely.get_parts(geometries[members])
            points, owners = shapely.get_coordinates(
                shapely.get_exterior_ring(parts) if style.shape == "area" else parts, return_index=True
            )
            if len(points):
                pixels = np.clip(tile.shares(points - (turn, 0)) * _SIDE * _FINE, -1e7, 1e7)
                draw = _of_doubt if swatch is mark else _of_class
                picture.alpha_composite(draw(pixels, owners, style, swatch, shrink if members.sum() > 20 else 1))
    return picture.reduce(_FINE)


def _of_class(pixels: Floats, owners: Any, style: LayerStyle, swatch: Swatch, shrink: float) -> Image.Image:
    picture = Image.new("RGBA", (_SIDE * _FINE,) * 2)
    pen, size = ImageDraw.Draw(picture), swatch.size_mm * _PIXELS_PER_MM * shrink
    fill = (*ImageColor.getrgb(swatch.colour), round(255 * style.opacity)) if swatch.colour else None
    if style.shape == "point":
        turns = 2 * np.pi * (np.arange(corners := _CORNERS[swatch.marker]) + 0.5) / corners
        outline = np.column_stack([np.sin(turns), np.cos(turns)]) * max(size / 2 * (1.3 if corners < 5 else 1), 1.5)
        for marker in (_centres(pixels)[:, None] + outline).reshape(-1, outline.size):
            pen.polygon(marker.tolist(), fill, INK)
        return picture
    paths = _paths(pixels, owners)
    if style.shape == "line":
        for path in paths:
            pen.line(path, fill, max(round(size), 1))
        return picture
    for path in paths if fill or swatch.alarm else ():
        pen.polygon(path, fill or (0, 0, 0, 1))
    if swatch.alarm:
        cells = np.array(picture)
        cells[(cells[..., 3] > 0) & (np.indices(cells.shape[:2]).sum(axis=0) % 16 < 3)] = ImageColor.getcolor(
            VERMILION, "RGBA"
        )
        pen = ImageDraw.Draw(picture := Image.fromarray(cells).copy())
    for path in paths:
        pen.line(path, VERMILION if swatch.alarm else (34, 34, 34, round(115 * shrink)), 5 if swatch.alarm else 1)
    return picture


def _of_doubt(pixels: Floats, owners: Any, style: LayerStyle, mark: Swatch, shrink: float) -> Image.Image:
    picture = Image.new("RGBA", (_SIDE * _FINE,) * 2)
    pen, width = ImageDraw.Draw(picture), max(round(doubt.OUTLINE_MM * _PIXELS_PER_MM * shrink), 1)
    if style.shape == "point":
        radius = mark.size_mm * _PIXELS_PER_MM * shrink / 2
        for x, y in _centres(pixels).tolist():
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), outline=mark.colour, width=width)
        return picture
    for path in (paths := _paths(pixels, owners)):
        pen.polygon(path, mark.colour)
    cells = np.array(picture)
    cells[np.subtract(*np.indices(cells.shape[:2])) % 16 >= 3] = 0
    pen = ImageDraw.Draw(picture := Image.fromarray(cells).copy())
    for path in paths:
        pen.line(path, mark.colour, width)
    return picture


def _centres(pixels: Floats) -> Floats:
    """One for each pixel of the tile that holds a point."""
    places = np.unique((pixels // _FINE) @ np.array([1, 1j]))
    return np.asarray(_FINE * np.column_stack([places.real, places.imag]) + 1)


def _paths(pixels: Floats, owners: Any) -> list[list[float]]:
    flat, starts = pixels.ravel().tolist(), (2 * np.flatnonzero(np.diff(owners, prepend=-1, append=-1))).tolist()
    return [flat[start:stop] for start, stop in pairwise(starts)]
