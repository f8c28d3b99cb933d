"""A grid of mean anomalies, and its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd

from gravgis.anomalies.screening import MANY_STATIONS
from gravgis.core.arrays import Floats
from gravgis.core.text import Language, Text, joined
from gravgis.geodesy.cells import CellGrid
from gravgis.io.outputs.geopackage import Layer, write_geopackage
from gravgis.io.outputs.geotiff import doubt_tags, write_geotiff, write_hillshade
from gravgis.jobs.anomalies.result import anomaly_ranges, doubtful_stations
from gravgis.jobs.common.results import Figure, Result
from gravgis.jobs.grid.options import GRID, RASTERS
from gravgis.symbology import anomalies as styles
from gravgis.symbology.legend import Ramp
from gravgis.terrain.dem import Dem
from gravgis.terrain.hillshade import BACKDROP_PIXELS

if TYPE_CHECKING:
    from gravgis.report.document import Block
    from gravgis.report.workbook import Sheet


_CELL_COLUMNS = "cell_id stations mean_height_m free_air_mgal bouguer_mgal complete_bouguer_mgal error_mgal passes"
_DENSITY_COLUMNS = "terrain_class points_required points_observed height_offset_m"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Grid(Result):
    definition = GRID

    cells: gpd.GeoDataFrame
    predictions: gpd.GeoDataFrame | None
    stations: gpd.GeoDataFrame
    contours: gpd.GeoDataFrame
    surfaces: dict[str, Floats]
    grid: CellGrid
    fine: CellGrid
    limit_mgal: float
    trial_rms_mgal: float
    _dem: Dem | None

    def summary(self) -> list[Figure]:
        errors, limit = self.cells["error_mgal"], f"{self.limit_mgal:g} mGal"
        return [
            Figure("stations", Text("Stations", "测点数"), len(self.stations)),
            Figure(
                "suspects", Text("Suspect stations", "可疑测点数"), int((self.stations["suspect_kind"] != "").sum())
            ),
            doubtful_stations(self.stations),
            Figure("cells", Text("Cells with an answer", "有结果的格网数"), int(errors.count())),
            Figure("cells_failed", Text(f"Over {limit}", f"超过 {limit}"), int((errors > self.limit_mgal).sum())),
            Figure("cells_doubtful", Text("Doubtful cells", "存疑格网数"), int(self.cells["is_doubtful"].sum())),
            Figure("cells_passed", Text("Cells that pass", "合格格网数"), int(self.cells["passes"].sum())),
            *anomaly_ranges(self.cells),
            Figure(
                "median_error_mgal",
                Text("Median error (mGal)", "中误差中位数（mGal）"),
                round(errors.median(), 2),
            ),
            Figure(
                "greatest_error_mgal",
                Text("Greatest error (mGal)", "中误差最大值（mGal）"),
                round(errors.max(), 2),
            ),
            Figure(
                "trial_rms_mgal",
                Text("Leave-one-out rms (mGal)", "留一检验均方根（mGal）"),
                round(self.trial_rms_mgal, 2),
            ),
        ]

    def handed_on(self) -> dict[str, Any]:
        return {"stations": self.stations}

    def write_files(self, folder: Path, language: Language) -> None:
        from gravgis.report.maps import draw_grid

        metadata = self.provenance.metadata(self.job)
        layers = [Layer("cells", self.cells, "Polygon", styles.cells_style(self.limit_mgal))]
        many = len(self.stations) > MANY_STATIONS
        is_notable = (self.stations["suspect_kind"] != "") | self.stations["is_doubtful"]
        stations = self.stations[is_notable] if many else self.stations
        layers.append(Layer("stations", stations, "Point", styles.SCREENED))
        complete = "terrain_mgal" in self.cells
        if self.surfaces:
            layers.append(Layer("contours", self.contours, "LineString", styles.contours_style(complete)))
        if self.predictions is not None:
            title = Text("Predictions: free-air anomaly (mGal)", "推估点：空间异常（mGal）")
            style = styles.point_style(title, self.predictions["free_air_mgal"].to_numpy())
            layers.append(Layer("predictions", self.predictions, "Point", style))
        write_geopackage(folder / "grid.gpkg", layers, self.findings, metadata, language)
        metadata |= doubt_tags(self.cells, language)
        for name, ramp in zip(RASTERS, self._ramps(), strict=True):
            path, values = folder / f"{name}_{self.grid.cell_arcmin:g}min.tif", self.cells[f"{name}_mgal"].to_numpy()
            write_geotiff(path, self.grid, values, ramp, metadata, language)
        for name, values in self.surfaces.items():
            ramp = styles.bouguer_ramp(values, complete) if name == "bouguer" else styles.free_air_ramp(values)
            write_geotiff(folder / f"surface_{name}.tif", self.fine, values, ramp, metadata, language)
        if self._dem:
            write_hillshade(
                folder / "grid_hillshade.tif", self._dem.read(self.grid.bounds, most_pixels=BACKDROP_PIXELS)
            )
        draw_grid(folder / "grid.png", self.grid, self.cells, stations, self.limit_mgal, language)

    def report_blocks(self, folder: Path, language: Language) -> Iterator[Block]:
        from gravgis.report.document import Picture, Table
        from gravgis.report.maps import draw_cell_values

        for name, ramp in zip(RASTERS, self._ramps(), strict=True):
            shown = {"grid": self.grid, "cells": self.cells, "column": f"{name}_mgal"}
            draw = partial(draw_cell_values, **shown, ramp=ramp, language=language)
            yield Picture.drawn(draw, joined(Text("Cell means:", "格网平均值："), ramp.title))
        worst = self.cells.dropna(subset="error_mgal").sort_values("error_mgal", ascending=False).head(15)
        yield Table.of(
            Text("The cells with the greatest errors.", "中误差最大的格网。"), worst, f"{_CELL_COLUMNS} is_doubtful"
        )
        if "points_required" in self.cells:
            mountains = self.cells[self.cells["points_required"].notna()].sort_values("passes", kind="stable")
            caption = Text("Stations in the cells in mountains.", "山地格网的布点情况。")
            yield Table.of(caption, mountains, f"cell_id {_DENSITY_COLUMNS} passes", 20)
        doubtful = self.cells[self.cells["is_doubtful"]]
        yield Table.of(
            Text("Doubtful cells.", "存疑格网。"), doubtful, "cell_id stations free_air_mgal passes doubt", 20
        )
        suspects = self.stations[self.stations["suspect_kind"] != ""]
        columns = "station suspect_kind residual_mgal standardised_residual doubt"
        yield Table.of(Text("Suspect stations.", "可疑测点。"), suspects, columns, 20)

    def sheets(self) -> Iterator[Sheet]:
        from gravgis.report.workbook import Sheet

        lon, lat = self.grid.centres_deg()
        cells = self.cells.assign(lon=lon, lat=lat)[self.cells["bouguer_mgal"].notna() | self.cells["is_doubtful"]]
        columns = f"{_CELL_COLUMNS.replace(' ', ' lon lat ', 1)} {_DENSITY_COLUMNS} is_doubtful doubt"
        yield Sheet.of(Text("Cell means", "格网平均异常"), cells, columns)

    def _ramps(self) -> tuple[Ramp, ...]:
        return (
            styles.free_air_ramp(self.cells["free_air_mgal"].to_numpy()),
            styles.bouguer_ramp(self.cells["bouguer_mgal"].to_numpy()),
            styles.error_ramp(self.limit_mgal),
        )
