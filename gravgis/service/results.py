"""Results as wholes: what a map needs to know of them, their files, tiles and values."""

import math
from collections.abc import Container
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import FileResponse

from gravgis.service.layers import Layer
from gravgis.service.replies import Document, address, link, not_found
from gravgis.service.shelf import Folder, Raster, Shelf
from gravgis.service.tiles import Tile, sample, tile_png
from gravgis.symbology.doubt import doubt_mark, tip_fields
from gravgis.symbology.fields import FIELD_TITLES
from gravgis.symbology.legend import LayerStyle
from gravgis.symbology.stored import as_json
from gravgis.symbology.values import WORDS, decimals

_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_DEEPEST_ZOOM = 24


def routes(shelf: Shelf) -> APIRouter:
    router = APIRouter(tags=["Results"])

    @router.get("/results")
    def list_results(request: Request) -> Document:
        return {
            "results": [
                {"id": folder.id, "title": folder.title, "links": [link(request, f"/results/{folder.id}", "self")]}
                for folder in shelf.folders()
            ]
        }

    @router.get("/results/{result}")
    def describe_result(request: Request, result: str) -> Document:
        """Its layers and rasters with their styles and tile addresses, its files, and its columns' names."""
        folder = shelf.folder(result)
        columns = {name for layer in folder.layers for name in layer.columns} & FIELD_TITLES.keys()
        return {
            "id": folder.id,
            "title": folder.title,
            "layers": [_layer(request, layer) for layer in folder.layers],
            "rasters": [_raster(request, folder, raster) for raster in folder.rasters],
            "files": [
                {"name": name, "href": address(request, f"/results/{result}/files/{name}")} for name in folder.files
            ],
            "columns": {name: _column(name) for name in sorted(columns)},
        }

    @router.head("/results/{result}/files/{name}", include_in_schema=False)
    @router.get("/results/{result}/files/{name}", response_class=FileResponse)
    def download(result: str, name: str) -> Response:
        """Range requests are answered, so GDAL can read a GeoTIFF in place."""
        return file_response(shelf.folder(result).files, name)

    @router.get(
        "/tiles/{layer}/{z}/{x}/{y}.png", response_class=Response, responses={200: {"content": {"image/png": {}}}}
    )
    def get_tile(layer: str, z: Annotated[int, Path(ge=0, le=_DEEPEST_ZOOM)], x: int, y: int) -> Response:
        """An XYZ tile of a raster or of a collection."""
        if not (0 <= x < 2**z and 0 <= y < 2**z):
            raise not_found(f"{z}/{x}/{y}")
        return Response(tile_png(shelf.member(layer, "layers", "rasters"), Tile(z, x, y)), media_type="image/png")

    @router.get("/rasters/{raster}/value")
    def get_value(
        raster: str, lon: Annotated[float, Query(ge=-180, le=360)], lat: Annotated[float, Query(ge=-90, le=90)]
    ) -> Document:
        """The pixel at a point; null where there is none."""
        found = shelf.raster(raster)
        value = float(sample(found, np.array([lon]), np.array([lat]))[0, 0])
        return {
            "lon": lon,
            "lat": lat,
            "value": None if math.isnan(value) else round(value, 4),
            "unit": "mGal" * bool(found.ramp),
        }

    return router


def file_response(files: Document, name: str) -> Response:
    if name not in files or not files[name].is_file():
        raise not_found(name)
    if name.endswith(".html"):
        return FileResponse(files[name], headers={"Content-Security-Policy": _REPORT_POLICY})
    return FileResponse(
        files[name], filename=name, media_type="image/tiff; application=geotiff" if name.endswith(".tif") else None
    )


def _tiles(request: Request, source: Layer | Raster) -> Document:
    return {
        "id": source.id,
        "bounds": source.bounds,
        "tiles": address(request, f"/tiles/{source.id}/{{z}}/{{x}}/{{y}}.png"),
    }


def _layer(request: Request, layer: Layer) -> Document:
    described = {"step": layer.file.stem, "table": layer.table, "count": layer.count}
    return _tiles(request, layer) | described | {"style": _style(layer.style, layer.columns) if layer.style else None}


def _style(style: LayerStyle, columns: Container[str]) -> Document:
    mark = doubt_mark(style, columns)
    return as_json(style) | {"tip_fields": tip_fields(style, columns), "doubt_mark": as_json(mark) if mark else None}


def _raster(request: Request, folder: Folder, raster: Raster) -> Document:
    return _tiles(request, raster) | {
        "name": raster.file.stem,
        "ramp": as_json(raster.ramp) if raster.ramp else None,
        "geotiff": address(request, f"/results/{folder.id}/files/{raster.file.name}"),
        "value": address(request, f"/rasters/{raster.id}/value?lon={{lon}}&lat={{lat}}"),
    }


def _column(name: str) -> Document:
    words = {code: {"en": text.en, "zh": text.zh} for code, text in WORDS.get(name, {}).items()}
    return {"en": FIELD_TITLES[name].en, "zh": FIELD_TITLES[name].zh, "decimals": decimals(name), "words": words}
