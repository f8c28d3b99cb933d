"""What all maps share: the frame, the graticule, shaded relief and the legend."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO, Any

import geopandas as gpd
import matplotlib
import numpy as np
import shapely
from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch as PatchHandle
from matplotlib.ticker import MultipleLocator

from gravgis.core.arrays import Floats
from gravgis.core.text import Language, say
from gravgis.geodesy.cells import Bounds, CellGrid
from gravgis.geodesy.ellipsoid import KM_PER_DEGREE
from gravgis.symbology import doubt
from gravgis.symbology.legend import INK, VERMILION, WHITE, LayerStyle, Ramp, Swatch, round_up
from gravgis.terrain.dem import Patch
from gravgis.terrain.hillshade import hillshade

_CHINESE_FONTS = (
    *("Microsoft YaHei", "SimHei", "PingFang SC", "Hiragino Sans GB", "Noto Sans CJK SC", "Noto Sans SC"),
    *("Source Han Sans SC", "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Noto Sans CJK JP", "SimSun"),
)
_TICK_STEPS_ARCSEC = [unit * step for unit in (1, 60, 3600) for step in (1, 2, 5, 10, 15, 30)] + [216_000]
_MARKERS = {"circle": "o", "triangle": "^", "square": "s"}
_SEA = "#dcebf5"
_POINTS_PER_MM = 72 / 25.4
_CROWD = 400  # features at which symbols start to shrink
_THRONG = 5000


@cache
def chinese_font() -> str | None:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return next((name for name in _CHINESE_FONTS if name in installed), None)


def drawable(text: str) -> str:
    """Without a Chinese font, a name's Chinese would come out as boxes."""
    return text if chinese_font() else re.sub("[^\x00-\u2e7f]+", "…", text)


class MapPanel:
    """One map in plate carrée, stretched to true shape at its middle latitude."""

    def __init__(self, axes: Axes, bounds: Bounds, language: Language, most_ticks: float = 6.5) -> None:
        self.axes, self.bounds, self.language = axes, bounds, language
        self.handles: list[Artist] = []
        self.headings: set[int] = set()
        axes.set(xlim=(bounds.west, bounds.east), ylim=(bounds.south, bounds.north), aspect=1 / _shrink(bounds))
        span_arcsec = 3600 * max(bounds.east - bounds.west, bounds.north - bounds.south)
        step = next(step for step in _TICK_STEPS_ARCSEC if span_arcsec / step <= most_ticks)
        for axis, letters in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
            axis.set_major_locator(MultipleLocator(step / 3600))
            axis.set_major_formatter(partial(_angle_label, letters))
        axes.grid(color=INK, alpha=0.25, linewidth=0.4, linestyle=":")
        axes.set_axisbelow(False)

    def shade(self, terrain: Patch | None) -> None:
        if terrain is None or (light := hillshade(terrain)) is None:
            return
        lon, lat = terrain.lon_edges_deg, terrain.lat_edges_deg
        # Shadows and the sea lie over the coloured cells, which would otherwise wash them out.
        overlay = np.zeros((*light.shape, 4), dtype=np.uint8)
        overlay[..., 3] = 140 * np.clip(1 - light / max(float(np.median(light)), 0.1), 0, 1)
        overlay[terrain.sea()] = np.multiply(to_rgba(_SEA), 255)
        self._image(overlay, (lon[0], lon[-1], lat[-1], lat[0]), zorder=2.2)

    def raster(self, grid: CellGrid, values: Floats, ramp: Ramp) -> None:
        west, south, east, north = grid.bounds
        colours = LinearSegmentedColormap.from_list("", ramp.colours)
        image = self._image(
            values.reshape(grid.rows, grid.columns),
            (west, east, south, north),
            cmap=colours,
            vmin=ramp.least,
            vmax=ramp.most,
            interpolation="nearest",
        )
        bar = self.axes.inset_axes((1.03, 0.0, 0.035, 1.0))
        label, extend = say(ramp.title, self.language), "both" if ramp.least else "max"
        self.axes.figure.colorbar(image, cax=bar, label=label, extend=extend)

    def layer(
        self, features: gpd.GeoDataFrame, style: LayerStyle, heading: bool = True, grid: CellGrid | None = None
    ) -> None:
        """Draw each class, and enter it in the legend. Categories that do not occur are left out.

        Very many cells of a `grid` are painted as pixels.
        """
        picture = np.zeros((len(grid) if grid else 0, 4))
        features = features[features.geometry.notna()]
        if heading and len(features):
            self.headings.add(len(self.handles))
            self.note(style.title)
        shrink = _shrink_for(len(features))
        for swatch in style.swatches:
            shapes = features.geometry.to_numpy()[style.members(features, swatch)]
            if len(shapes) or (swatch.upper is not None and len(features)):
                draw = {"point": self._points, "line": self._lines, "area": self._areas}[style.shape]
                if grid and len(features) > _THRONG and swatch.colour and not swatch.alarm:
                    centres = shapely.bounds(shapes)[:, :2].T + grid.cell_deg / 2
                    picture[grid.locate(*centres)] = to_rgba(swatch.colour, style.opacity)
                    shapes = shapes[:0]
                handle = draw(shapes, swatch, style.opacity, 1.0 if len(shapes) < 20 else shrink)
                handle.set_label(say(swatch.label, self.language))
                self.handles.append(handle)
        if grid and picture.any():
            west, south, east, north = grid.bounds
            self._image(picture.reshape(grid.rows, -1, 4), (west, east, south, north), interpolation="nearest")
        self.mark_doubt(features, style)

    def mark_doubt(self, features: gpd.GeoDataFrame, style: LayerStyle) -> None:
        mark = doubt.doubt_mark(style, features.columns)
        if mark is None or not len(shapes := features.geometry[features[doubt.FIELD].eq(True)].dropna().to_numpy()):
            return
        shrink = 1.0 if len(shapes) < 20 else _shrink_for(len(features))
        width, label = doubt.OUTLINE_MM * _POINTS_PER_MM * 0.8, say(mark.label, self.language)
        look: dict[str, Any]
        if style.shape == "point":
            lon, lat = shapely.get_coordinates(shapes).T
            look, size = (
                {"marker": "o", "mfc": "none", "mec": mark.colour, "ls": ""},
                mark.size_mm * _POINTS_PER_MM * 0.8,
            )
            self.axes.plot(self.bounds.unwrap(lon), lat, ms=size * shrink, mew=width * shrink, zorder=6, **look)
            self.handles.append(Line2D([], [], ms=size, mew=width, label=label, **look))
        else:
            look = {"facecolor": "none", "edgecolor": mark.colour, "hatch": "\\" * 3}
            rings = self._rings(shapes)  # on white, or they would be lost in the reds of an anomaly
            self.axes.add_collection(PolyCollection(rings, lw=2.5 * width * shrink, zorder=3.4, fc="none", ec=WHITE))
            self.axes.add_collection(PolyCollection(rings, lw=width * shrink, zorder=3.5, **look))
            self.handles.append(PatchHandle(lw=width, label=label, **look))

    def note(self, text: str) -> None:
        self.handles.append(PatchHandle(visible=False, label=say(text, self.language)))

    def label(self, lon_deg: float, lat_deg: float, text: str, **style: Any) -> None:
        halo = [patheffects.withStroke(linewidth=2.2, foreground=WHITE)]
        lon_deg = float(self.bounds.unwrap(np.array(lon_deg)))
        self.axes.annotate(drawable(text), (lon_deg, lat_deg), path_effects=halo, parse_math=False, zorder=10, **style)

    def name_stations(self, stations: gpd.GeoDataFrame) -> None:
        for station in stations[stations.geometry.notna()].itertuples():
            self.label(station.lon, station.lat, station.station, xytext=(4, 4), textcoords="offset points", size=7)

    def scale_bar(self) -> None:
        width_km = (self.bounds.east - self.bounds.west) * _shrink(self.bounds) * KM_PER_DEGREE
        length_km = round_up(width_km / 6)
        place: dict[str, Any] = {"transform": self.axes.transAxes, "zorder": 9}
        self.axes.plot((0.05, 0.05 + length_km / width_km), (0.05, 0.05), color=INK, lw=2, **place)
        self.axes.text(0.05, 0.07, f"{length_km:g} km", size=7, **place)
        self.axes.text(0.93, 0.97, "N\n↑", size=9, ha="center", va="top", **place)

    def legend(self, **placement: Any) -> None:
        if self.handles:
            placement = placement or {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
            legend = self.axes.legend(handles=self.handles, frameon=False, borderaxespad=0, **placement)
            for place in self.headings:
                legend.get_texts()[place].set(fontweight="bold", x=-58)

    def _image(self, values: Any, extent: tuple[Any, Any, Any, Any], **style: Any) -> Any:
        return self.axes.imshow(values, extent=extent, aspect=self.axes.get_aspect(), **style)

    def _vertices(self, shapes: Any) -> list[Floats]:
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        points[:, 0] = self.bounds.unwrap(points[:, 0])
        return np.split(points, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []

    def _rings(self, shapes: Any) -> list[Floats]:
        return self._vertices(shapely.get_exterior_ring(shapely.get_parts(shapes)))

    def _points(self, shapes: Any, swatch: Swatch, opacity: float, shrink: float) -> Artist:
        lon, lat = shapely.get_coordinates(shapes).T
        look: dict[str, Any] = {
            "marker": _MARKERS[swatch.marker],
            "mfc": swatch.colour,
            "mec": INK,
            "linestyle": "",
        }
        size = swatch.size_mm * _POINTS_PER_MM * 0.8
        self.axes.plot(self.bounds.unwrap(lon), lat, ms=size * shrink, mew=0.5 * shrink**2, zorder=5, **look)
        return Line2D([], [], ms=size, mew=0.5, **look)

    def _lines(self, shapes: Any, swatch: Swatch, opacity: float, shrink: float) -> Artist:
        width = swatch.size_mm * _POINTS_PER_MM
        lines = LineCollection(
            self._vertices(shapes), colors=swatch.colour, lw=width * shrink, capstyle="round", zorder=4
        )
        self.axes.add_collection(lines)
        return Line2D([], [], color=swatch.colour, lw=width)

    def _areas(self, shapes: Any, swatch: Swatch, opacity: float, shrink: float) -> Artist:
        look: dict[str, Any] = {"facecolor": to_rgba(swatch.colour, opacity) if swatch.colour else "none"}
        look |= {"edgecolor": VERMILION, "hatch": "////"} if swatch.alarm else {"edgecolor": to_rgba(INK, 0.25)}
        width = (1.2 if swatch.alarm else 0.3) * shrink
        self.axes.add_collection(PolyCollection(self._rings(shapes), lw=width, zorder=3 if swatch.alarm else 2, **look))
        return PatchHandle(lw=width, **look)


@contextmanager
def lettering(language: Language) -> Iterator[Language]:
    """Set the fonts, and give the language to use: without a Chinese font the words stay English."""
    font = chinese_font()
    settings: Any = {"font.family": ["DejaVu Sans", *filter(None, [font])], "font.size": 9, "hatch.linewidth": 0.6}
    settings |= {"text.parse_math": False, "date.converter": "concise", "axes.formatter.useoffset": False}
    with matplotlib.rc_context(settings):
        yield language if font else "en"


@contextmanager
def map_sheet(
    path: Path | IO[bytes], title: str, bounds: Bounds, language: Language, panels: int = 1
) -> Iterator[list[MapPanel]]:
    """Panels to draw on, saved as a PNG at the end."""
    shape = float(np.clip((bounds.east - bounds.west) * _shrink(bounds) / (bounds.north - bounds.south), 0.4, 3))
    width, height = 5.6 * math.sqrt(shape), 5.6 / math.sqrt(shape)
    rows, columns = (panels, 1) if shape > 1.15 else (1, panels)
    with lettering(language) as language:
        figure = Figure(((width + 1.6) * columns, (height + 0.6) * rows), dpi=150)
        axes = figure.subplots(rows, columns, squeeze=False, gridspec_kw={"wspace": 0.42, "hspace": 0.14}).ravel()
        axes[0].set_title(say(title, language), loc="left", fontsize=12, pad=8)
        yield [MapPanel(one, bounds, language) for one in axes]
        figure.savefig(path, bbox_inches="tight", pad_inches=0.15, metadata={"Software": "gravgis"})


def bounds_with_margin(points: gpd.GeoDataFrame) -> Bounds:
    west, south, east, north = Bounds.around(*shapely.get_coordinates(points.geometry).T)
    margin = max(0.05 * max(east - west, north - south), 0.001)
    return Bounds(west - margin, max(south - margin, -90), east + margin, min(north + margin, 90))


def _shrink_for(features: int) -> float:
    return min(1.0, max(0.2, math.sqrt(_CROWD / max(features, 1))))


def _shrink(bounds: Bounds) -> float:
    return max(math.cos(math.radians((bounds.south + bounds.north) / 2)), 0.05)


def _angle_label(letters: str, angle_deg: float, _place: int) -> str:
    angle_deg -= 360 * (angle_deg > 180)
    minutes, seconds = divmod(round(abs(angle_deg) * 3600), 60)
    label = f"{minutes // 60}°" + (f"{minutes % 60:02d}′" if minutes % 60 or seconds else "")
    return label + (f"{seconds:02d}″" if seconds else "") + letters[int(angle_deg < 0)]
