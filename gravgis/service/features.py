"""OGC API - Features, Part 1 (OGC 17-069r4)."""

import json
import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Any

import shapely
from fastapi import APIRouter, Query, Request, Response

from gravgis.core.text import Text, say
from gravgis.geodesy.cells import Bounds
from gravgis.service.layers import Layer, quoted, shapes
from gravgis.service.replies import GEOJSON, Document, Refusal, language_of, link, not_found
from gravgis.service.shelf import Folder, Shelf

CONFORMANCE = [f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "geojson")]
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
USUAL_LIMIT, MOST_FEATURES = 10, 10_000

_MOMENT = r"\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d:\d\d)"


class GeoJson(Response):
    media_type = GEOJSON

    def render(self, content: Any) -> bytes:
        return json.dumps(content, ensure_ascii=False, separators=(",", ":"), default=repr).encode()


def routes(shelf: Shelf) -> APIRouter:
    router = APIRouter(tags=["Features"])

    @router.get("/collections")
    def list_collections(request: Request) -> Document:
        described = [_collection(request, folder, layer) for folder in shelf.folders() for layer in folder.layers]
        return {"links": [link(request, "/collections", "self")], "collections": described}

    @router.get("/collections/{collection}")
    def describe_collection(request: Request, collection: str) -> Document:
        return _collection(request, shelf.folder(collection.partition(".")[0]), shelf.layer(collection))

    @router.get("/collections/{collection}/items", response_class=GeoJson)
    def list_features(
        request: Request,
        collection: str,
        limit: Annotated[int, Query(ge=1, description=f"More than {MOST_FEATURES} count as that.")] = USUAL_LIMIT,
        offset: Annotated[int, Query(ge=0, le=10**12)] = 0,
        bbox: Annotated[str | None, Query(description="West, south, east and north in CRS84.")] = None,
        datetime: Annotated[str | None, Query(description="Features have no temporal geometry, so all match.")] = None,
        sortby: Annotated[str | None, Query(description="A property, with - in front for descending.")] = None,
    ) -> Response:
        layer, limit = shelf.layer(collection), min(limit, MOST_FEATURES)
        _check_datetime(datetime)
        matched, rows = layer.page(_boxes(bbox), _order(layer, sortby), limit, offset)
        pages = {"self": offset} | ({"next": offset + limit} if offset + limit < matched else {})
        pages |= {"prev": max(offset - limit, 0)} if offset else {}
        links = [
            {"href": str(request.url.include_query_params(limit=limit, offset=start)), "rel": rel, "type": GEOJSON}
            for rel, start in pages.items()
        ]
        counts = {"numberMatched": matched, "numberReturned": len(rows)}
        return GeoJson({"type": "FeatureCollection", **counts, "links": links, "features": [*_features(layer, rows)]})

    @router.get("/collections/{collection}/items/{feature}", response_class=GeoJson)
    def get_feature(request: Request, collection: str, feature: str) -> Response:
        layer, path = shelf.layer(collection), f"/collections/{collection}"
        rows = (
            layer.rows(list(layer.columns), "WHERE fid = ?", (int(feature),))
            if re.fullmatch("[0-9]{1,15}", feature)
            else []
        )
        if not rows:
            raise not_found(feature)
        links = [link(request, f"{path}/items/{feature}", "self", GEOJSON), link(request, path, "collection")]
        return GeoJson(next(_features(layer, rows)) | {"links": links})

    return router


def declare_parameters(definition: Document) -> None:
    """As /req/core/fc-limit-definition and fc-bbox-definition have them. QGIS and GDAL look under `components`."""
    schemas = {
        "limit": {"type": "integer", "minimum": 1, "maximum": MOST_FEATURES, "default": USUAL_LIMIT},
        "bbox": {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
        "datetime": {"type": "string"},
    }
    for parameter in definition["paths"]["/collections/{collection}/items"]["get"]["parameters"]:
        if parameter["name"] in schemas:
            parameter.update(schema=schemas[parameter["name"]], style="form", explode=False)
            definition["components"].setdefault("parameters", {})[parameter["name"]] = parameter


def _collection(request: Request, folder: Folder, layer: Layer) -> Document:
    path = f"/collections/{layer.id}"
    links = [link(request, path, "self"), link(request, f"{path}/items", "items", GEOJSON)]
    links.append(
        link(request, f"/results/{folder.id}/files/{layer.file.name}", "enclosure", "application/geopackage+sqlite3")
    )
    described: Document = {
        "id": layer.id,
        "title": f"{folder.title}: {layer.file.stem} {layer.table}",
        "description": say(layer.style.title, language_of(request)) if layer.style else layer.table,
        "itemType": "feature",
        "crs": [CRS84],
        "links": links,
    }
    if layer.bounds:
        west, south, east, north = layer.bounds
        described["extent"] = {
            "spatial": {"bbox": [[west - 360 * (west > 180), south, east - 360 * (east > 180), north]], "crs": CRS84}
        }
    return described


def _features(layer: Layer, rows: list[Any]) -> Iterator[Document]:
    """CGCS2000 is served as CRS84, from which it differs by less than a metre."""
    flags = [name for name, kind in layer.columns.items() if kind == "BOOLEAN"]
    geometries = shapes(rows)
    beyond = shapely.bounds(geometries)[:, 0] >= 180
    geometries[beyond] = shapely.transform(geometries[beyond], lambda points: points - (360, 0))
    for row, geometry in zip(rows, shapely.to_geojson(geometries), strict=True):
        values = (None if isinstance(value, float) and not math.isfinite(value) else value for value in row[2:])
        properties = dict(zip(layer.columns, values, strict=True))
        properties |= {name: bool(properties[name]) for name in flags if properties[name] is not None}
        yield {"type": "Feature", "id": row[0], "geometry": geometry and json.loads(geometry), "properties": properties}


def _boxes(text: str | None) -> list[Bounds]:
    """A box may cross 180°, and so may a result, whose longitudes then run beyond it."""
    if text is None:
        return []
    try:
        numbers = [float(part) for part in text.split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
        if len(numbers) == 6 and not numbers[2] <= numbers[5]:
            raise ValueError
        if not (-180 <= west <= 180 and -180 <= east <= 180 and -90 <= south <= north <= 90):
            raise ValueError
    except ValueError:
        cause = Text(
            "bbox must be west, south, east and north in degrees.", "bbox 应为以度为单位的西、南、东、北边界。"
        )
        raise Refusal(400, cause) from None
    east += 360 * (east < west)
    return [Bounds(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]


def _order(layer: Layer, sortby: str | None) -> str:
    if sortby is None:
        return "fid"
    if (name := sortby.lstrip("+- ")) not in layer.columns:
        raise Refusal(400, Text("sortby must name a property.", "sortby 应为属性名。"))
    return f"{quoted(name)} {'DESC' if sortby.startswith('-') else 'ASC'} NULLS LAST, fid"


def _check_datetime(text: str | None) -> None:
    if text is None:
        return
    given = [part for part in text.split("/", 1) if part not in ("", "..")]
    try:
        moments = [datetime.fromisoformat(part.upper()) for part in given if re.fullmatch(_MOMENT, part)]
    except ValueError:
        moments = []
    if not given or len(moments) < len(given) or moments[0] > moments[-1]:
        raise Refusal(
            400, Text("datetime must be a time or an interval of RFC 3339.", "datetime 应为 RFC 3339 的时刻或区间。")
        )
