"""Values and tables kept between runs, to the last bit.

A cache travels in folders that people mail, so it is no pickle: a zip of JSON and arrays, which can make nothing but
plain values and the records that its reader names.
"""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from gravgis.core.findings import Finding, Remedy
from gravgis.core.text import Names, Text, name_all

_MOMENTS: dict[str, Any] = {"datetime": datetime, "date": date, "time": time}


def packed(parts: Mapping[str, Any]) -> bytes:
    """Each part can be read by itself. The same values give the same bytes."""
    packer, buffer = _Packer(), io.BytesIO()
    members = {f"{name}.json": json.dumps(packer.plain(value)).encode() for name, value in parts.items()}
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in (members | {str(number): blob for number, blob in enumerate(packer.blobs)}).items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(
                entry, data, zipfile.ZIP_STORED if data.startswith(b"\x89PNG") else zipfile.ZIP_DEFLATED, 1
            )
    return buffer.getvalue()


def unpacked(data: bytes, part: str, records: Iterable[type] = ()) -> Any:
    """Only a part that holds a table loads pandas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacker = _Unpacker(archive, {kind.__name__: kind for kind in (Finding, Remedy, *records)})
        return json.loads(archive.read(f"{part}.json"), object_hook=unpacker.value)


class _Packer:
    """Whatever JSON lacks becomes an object with one key, which says what it is."""

    def __init__(self) -> None:
        self.blobs: list[bytes] = []

    def plain(self, value: Any) -> Any:
        if value is None or type(value) in (str, int, float, bool):
            return value
        if isinstance(value, Text):
            return {"text": [value.en, value.zh]}
        if isinstance(value, Names):
            return {"names": value.each}
        if isinstance(value, bytes):
            self.blobs.append(value)
            return {"bytes": len(self.blobs) - 1}
        if isinstance(value, Mapping):
            return {"dict": [[self.plain(key), self.plain(item)] for key, item in value.items()]}
        if is_dataclass(value) or hasattr(value, "_fields"):
            items = [getattr(value, field.name) for field in fields(value)] if is_dataclass(value) else value
            return {"record": [type(value).__name__, *map(self.plain, items)]}
        if isinstance(value, tuple):
            return {"tuple": list(map(self.plain, value))}
        if isinstance(value, tzinfo):
            return {"zone": getattr(value, "key", None) or [value.utcoffset(None).total_seconds(), str(value)]}  # type: ignore[union-attr]
        return self._of_pandas(value)

    def _of_pandas(self, value: Any) -> Any:
        import numpy as np
        import pandas as pd

        if isinstance(value, pd.DataFrame):
            columns = [[name, self._column(value[name])] for name in value.columns]
            index = None if value.index.equals(pd.RangeIndex(len(value))) else self._column(value.index.to_series())
            return {"table": [len(value), columns, index, self.plain(value.attrs)]}
        if value is pd.NA or value is pd.NaT:
            return {"gap": value is pd.NaT}
        if isinstance(value, np.generic):
            return self.plain(value.item())
        for kind, moment in _MOMENTS.items():
            if isinstance(value, moment):
                return {kind: value.isoformat()}
        return list(map(self.plain, value))

    def _column(self, column: Any) -> list[Any]:
        import numpy as np

        kind = str(column.dtype)
        if kind == "geometry":
            return [kind, self.plain(column.to_wkb(hex=True).to_numpy(object, na_value=None)), column.crs.to_string()]
        if zone := getattr(column.dtype, "tz", None):
            return ["zoned", self._column(column.dt.tz_convert(None)), self.plain(zone)]
        if isinstance(column.dtype, np.dtype) and kind != "object":
            return ["array", self.plain(column.to_numpy().tobytes()), column.dtype.str]
        return [kind, self.plain(column.tolist()), None]


class _Unpacker:
    def __init__(self, archive: zipfile.ZipFile, records: Mapping[str, type]) -> None:
        self._archive, self._records = archive, records

    def value(self, tagged: dict[str, Any]) -> Any:
        ((kind, body),) = tagged.items()
        match kind:
            case "text":
                return Text(*body)
            case "names":
                return name_all(body)
            case "bytes":
                return self._archive.read(str(body))
            case "dict":
                return dict(body)
            case "record":
                return self._records[body[0]](*body[1:])
            case "tuple":
                return tuple(body)
            case "zone":
                return ZoneInfo(body) if isinstance(body, str) else _fixed_zone(*body)
            case "gap":
                import pandas as pd

                return pd.NaT if body else pd.NA
            case "table":
                return _table(*body)
        return _MOMENTS[kind].fromisoformat(body)


def _fixed_zone(offset_s: float, name: str) -> tzinfo:
    unnamed = timezone(timedelta(seconds=offset_s))
    return unnamed if str(unnamed) == name else timezone(timedelta(seconds=offset_s), name)


def _table(rows: int, columns: list[Any], index: list[Any] | None, attrs: dict[str, Any]) -> Any:
    import geopandas as gpd
    import pandas as pd

    table = pd.DataFrame({name: _column(*column) for name, column in columns}, pd.RangeIndex(rows))
    table = gpd.GeoDataFrame(table) if "geometry" in table else table
    table = table if index is None else table.set_axis(pd.Index(_column(*index)))
    table.attrs = attrs
    return table


def _column(kind: str, values: Any, detail: Any) -> Any:
    import geopandas as gpd
    import numpy as np
    import pandas as pd

    if kind == "geometry":
        return gpd.GeoSeries.from_wkb(values, crs=f"EPSG:{int(detail.removeprefix('EPSG:'))}")
    if kind == "zoned":
        return _column(*values).dt.tz_localize("UTC").dt.tz_convert(detail)
    return pd.Series(np.frombuffer(values, detail).copy()) if kind == "array" else pd.Series(values, dtype=kind)
