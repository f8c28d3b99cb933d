"""Windows of a raster file as heights in metres, in bounded memory."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.errors import RasterioError
from rasterio.windows import Window

from gravgis.core.arrays import Floats, Integers
from gravgis.core.compiled import kernel
from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.text import Text

_NODATA = (-32768, -32767, -9999, -999, 32767, 65535)
_NODATA_IN_METRES = 9999  # in a finer unit it is a common height
_MOST_NODATA_VALUES = 10
_LOWEST_M, _HIGHEST_M = -12_000, 9_000
_MOST_WINDOW_PIXELS = 1_500_000
_CACHE_BYTES = 32_000_000  # GDAL would take a twentieth of the machine
_MOST_OPEN_FILES = 32


class _Holdings(threading.local):
    datasets: dict[Path, Any] | None = None


_held, _cache_lock, _earlier_caches = _Holdings(), threading.Lock(), list[int]()


@contextmanager
def _small_cache() -> Iterator[None]:
    """The setting belongs to the process, so the last thread to leave puts it back."""
    with _cache_lock:
        _earlier_caches.append(get_gdal_config("GDAL_CACHEMAX"))
        set_gdal_config("GDAL_CACHEMAX", _CACHE_BYTES)
    try:
        yield
    finally:
        with _cache_lock:
            set_gdal_config("GDAL_CACHEMAX", _earlier_caches.pop())


def _release_memory() -> None:
    """glibc keeps each tile's freed pages wherever a small result lies among them, 1 GB for a large DEM."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


@contextmanager
def held_open() -> Iterator[dict[Path, Any]]:
    """Within it, this thread keeps its files open, so that neighbouring windows share their decoded blocks."""
    if _held.datasets is not None:
        yield _held.datasets
        return
    with _small_cache(), ExitStack() as closing:
        datasets: dict[Path, Any] = {}
        _held.datasets = datasets
        closing.callback(_release_memory)
        closing.callback(lambda: [dataset.close() for dataset in datasets.values()])
        closing.callback(setattr, _held, "datasets", None)
        yield datasets


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    if not admit(path).exists():
        raise InputError(Text("there is no such file.", "文件不存在。"), file=path)
    try:
        with held_open() as datasets:
            if path not in datasets:
                if len(datasets) >= _MOST_OPEN_FILES:
                    datasets.pop(next(iter(datasets))).close()
                datasets[path] = rasterio.open(path, sharing=False)
            yield datasets[path]
    except RasterioError as error:
        cause = Text(
            "it cannot be read as a grid of heights: it is damaged, or no raster.",
            "无法作为高程格网读取：文件损坏或不是栅格。",
        )
        raise InputError(cause, file=path) from error


def pick(dataset: Any, rows: Integers, columns: Integers, unit_m: float) -> Floats:
    """Heights at pixel numbers that broadcast against each other; -1 is no pixel."""
    shape = np.broadcast_shapes(rows.shape, columns.shape)
    if rows.max() < 0 or columns.max() < 0:
        return np.full(shape, np.nan, dtype=np.float32)
    top, left = int(rows[rows >= 0].min()), int(columns[columns >= 0].min())
    window = Window(left, top, int(columns.max()) - left + 1, int(rows.max()) - top + 1)
    if window.width * window.height > _MOST_WINDOW_PIXELS:
        # Squares suit a tiled file, and a striped one is decoded once only if it is read from the top down.
        is_wide = window.width > window.height and dataset.block_shapes[0][1] < dataset.width
        axis = int(shape[0] == 1 or (shape[1] > 1 and is_wide))
        if shape[axis] > 1:
            halves = [np.array_split(part, 2, axis) if part.shape[axis] > 1 else [part] * 2 for part in (rows, columns)]
            return np.concatenate(
                [pick(dataset, some, others, unit_m) for some, others in zip(*halves, strict=True)], axis
            )
    heights, is_lattice = np.empty(shape, dtype=np.float32), rows.shape[1] == columns.shape[0] == 1
    if is_lattice and (down := _unbroken(rows[:, 0])) and (across := _unbroken(columns[0])):
        _read_metres(dataset, window, unit_m, heights, down.start, across.start)
    else:
        whole = np.empty((window.height, window.width), dtype=np.float32)
        _read_metres(dataset, window, unit_m, whole, 0, 0)
        lower, further = np.maximum(rows - top, 0), np.maximum(columns - left, 0)
        heights = whole.take(lower[:, 0], axis=0).take(further[0], axis=1) if is_lattice else whole[lower, further]
    if is_lattice:
        heights[rows[:, 0] < 0], heights[:, columns[0] < 0] = np.nan, np.nan
    else:
        heights[(rows < 0) | (columns < 0)] = np.nan
    return heights


def _unbroken(numbers: Integers) -> range | None:
    """Where the pixels lie, if they follow each other as in the file."""
    places = np.flatnonzero(numbers >= 0)
    follow = (np.diff(numbers[places[0] : places[-1] + 1]) == 1).all()
    return range(places[0], places[-1] + 1) if follow else None


def _read_metres(dataset: Any, window: Window, unit_m: float, heights: Floats, top: int, left: int) -> None:
    stored = dataset.read(1, window=window)
    factor, offset_m = dataset.scales[0] * unit_m, dataset.offsets[0] * unit_m
    # A mosaic may declare one nodata value and still hold its sources' others.
    nodata = [np.nan if dataset.nodata is None else dataset.nodata, *_NODATA]
    nodata.append(_NODATA_IN_METRES if factor == 1 else np.nan)
    is_masked = not {MaskFlags.all_valid, MaskFlags.nodata} & set(dataset.mask_flag_enums[0])
    with np.errstate(over="ignore"):  # float64 nodata values
        voids = tuple(np.array(nodata).astype(np.float32))
        stored = stored if stored.dtype == np.int16 and not is_masked else stored.astype(np.float32, copy=False)
    if is_masked:
        stored[dataset.read_masks(1, window=window) == 0] = np.nan
    too_high = _convert(stored, voids, np.float32(factor), np.float32(offset_m), heights, top, left)
    if too_high > stored.size / 1000:
        values = np.setdiff1d(stored, voids).astype(float)
        if (values * factor + offset_m > _HIGHEST_M).sum() > _MOST_NODATA_VALUES:
            cause = Text(
                f"it has many heights above {_HIGHEST_M} m, so they are not metres. Give their unit with `dem_unit`.",
                f"其中大量高程超过 {_HIGHEST_M} m，单位应不是米。请用 `dem_unit` 指定。",
            )
            raise InputError(cause, file=dataset.name)


@kernel
def _convert(stored: Any, voids: Any, factor: Any, offset_m: Any, heights: Floats, top: int, left: int) -> int:
    """Write metres, or NaN, into `heights` from this corner, and count those that are too high."""
    too_high = 0
    for row in range(stored.shape[0]):
        source, target = stored[row], heights[top + row, left:]
        for column in range(len(source)):
            value = np.float32(source[column])
            is_void = (value == voids[0]) | (value == voids[1]) | (value == voids[2]) | (value == voids[3])
            is_void |= (value == voids[4]) | (value == voids[5]) | (value == voids[6]) | (value == voids[7])
            height_m = value * factor + offset_m
            is_high = height_m > np.float32(_HIGHEST_M)
            too_high += is_high & (not is_void)
            target[column] = np.float32(np.nan) if is_void | is_high | (height_m < np.float32(_LOWEST_M)) else height_m
    return too_high
