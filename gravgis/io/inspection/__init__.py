"""What each file is. The jobs' own readers and columns decide, so that no job can read it otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from gravgis.core.confinement import admit
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress
from gravgis.core.text import Text
from gravgis.geodesy.systems import parse_crs
from gravgis.io.inspection import rasters
from gravgis.io.inspection.description import Inspected, without_file
from gravgis.io.inspection.field_files import inspect_text
from gravgis.io.inspection.layers import inspect_layers
from gravgis.io.inspection.own_files import inspect_result, inspect_survey
from gravgis.io.inspection.tables import inspect_sheets, inspect_text_table, sheets_of
from gravgis.io.inspection.walking import files_in, is_grid_folder, is_sidecar
from gravgis.io.places.dzj import is_dzj, load_dzj
from gravgis.io.tables.intake import Intake
from gravgis.io.tables.sheets.layers import is_vector_file
from gravgis.io.tables.sheets.workbooks import is_workbook
from gravgis.io.tables.text_files import read_bytes, read_text
from gravgis.io.tables.zones import parse_zone

_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ALSO_OF_TEXT = (".asc", ".dem", ".grd")  # meters and offices use these suffixes too


def inspect_paths(
    paths: Sequence[Path], timezone: str | None, intake: Intake, progress: Progress, role: str = ""
) -> list[Inspected]:
    """Only a path that does not exist, or a wrong option, is an error. A `role` is taken for each table's."""
    if timezone:
        parse_zone(timezone)
    if intake.crs:
        parse_crs(intake.crs)
    files, entries = files_in(paths), []
    for number, path in enumerate(files):
        progress(number / len(files), Text("Inspecting files", "识别文件"))
        try:
            found = _inspect(path, timezone, intake.of_file(path), role)
            entries += found or [Inspected(path, reason=Text("It is empty.", "文件为空。"))]
        except InputError as error:
            entries.append(Inspected(path, reason=without_file(error, path)))
        except Exception as error:  # whatever a library makes of a stray file, the others are still to be seen
            said = f"{type(error).__name__}: {error}"[:200]
            entries.append(Inspected(path, reason=Text(f"It cannot be read ({said}).", f"无法读取（{said}）。")))
    return entries


def _inspect(path: Path, timezone: str | None, intake: Intake, role: str) -> list[Inspected]:
    if is_grid_folder(admit(path)):
        return [rasters.inspect_raster(path, intake)]
    if path.is_dir():
        cause = Text("this folder is a link, or cannot be opened.", "该文件夹是链接或无法打开，未予查看。")
        raise InputError(cause, file=path)
    if is_sidecar(path):
        cause = Text(
            "it belongs to a Shapefile or a raster, which was not given with it.",
            "这是 Shapefile 或栅格的附属文件，但缺少其主文件。",
        )
        raise InputError(cause, file=path)
    start = read_bytes(path, 4)
    if own := inspect_result(path) or (path.suffix.lower() == ".toml" and inspect_survey(path)):
        return [own]
    if is_vector_file(path):
        return list(inspect_layers(path, timezone, intake, role))
    if start in _TIFF_STARTS or path.name.lower().endswith(rasters.SUFFIXES):
        try:
            return [rasters.inspect_raster(path, intake)]
        except InputError:
            if path.suffix.lower() not in _ALSO_OF_TEXT:
                raise
    if is_dzj(path):
        return [_inspect_dzj(path, intake)]
    if is_workbook(path):
        return list(inspect_sheets(path, Text("workbook", "工作簿"), sheets_of(path, intake), timezone, intake, role))
    lines = read_text(path).split("\n")
    return [inspect_text(path, lines, timezone, intake) or inspect_text_table(path, timezone, intake, role)]


def _inspect_dzj(path: Path, intake: Intake) -> Inspected:
    found = Inspected(path, "stations", "DZJ")
    with found.trying():
        return next(inspect_sheets(path, "DZJ", [load_dzj(path)], None, intake))
    return found
