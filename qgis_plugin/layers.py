"""Results as grouped, styled layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .results import query
from .runtime.catalogue import JOBS, RESULTS_FOLDER, said
from .styles import has_own_style, note_own_style
from .words import tr

# Each GeoPackage's layers, from the top of its group down. Those with False are loaded but not shown.
TABLES: dict[str, dict[str, bool]] = {job["packages"][0]: job["layers"] for job in JOBS.values() if job["layers"]}
RASTERS = {"free_air": True, "bouguer": False, "error": False, "surface_free_air": False, "surface_bouguer": False}

_ON_TOP = ("plan", "network", "progress", "anomalies", "grid", "compare")
MAPPED = ("levelling", *_ON_TOP)
_LOADED_UNLESS_EMPTY = {"existing": "SELECT fid FROM existing LIMIT 1", "routes": "SELECT fid FROM routes LIMIT 1"}
_RANK, _RESULT, _TITLE, MARKS = "gravgis/rank", "gravgis/result", "gravgis/title", "gravgis/marks"


class ResultLayer(NamedTuple):
    key: str  # the table, or the raster's quantity
    source: str
    title: str
    result: Path  # the GeoPackage that its group stands for
    rank: int
    shown: bool
    group_shown: bool

    @property
    def is_raster(self) -> bool:
        return self.key in RASTERS


def describe(files: Iterable[str]) -> list[ResultLayer]:
    """The layers of a job's files. Of a whole survey only the network shows, or its maps would hide each other."""
    paths = {Path(file).stem: Path(file) for file in files if file.endswith((".gpkg", ".tif"))}
    steps = sorted((step for step in TABLES if step in paths), key=lambda step: step in _ON_TOP)
    raster_titles = {
        "free_air": tr("Mean free-air anomaly (mGal)", "平均空间异常（mGal）"),
        "bouguer": tr("Mean Bouguer anomaly (mGal)", "平均布格异常（mGal）"),
        "error": tr("Standard error (mGal)", "中误差（mGal）"),
        "surface_free_air": tr("Free-air surface (mGal)", "空间异常曲面（mGal）"),
        "surface_bouguer": tr("Bouguer surface (mGal)", "布格异常曲面（mGal）"),
    }
    described = []
    for step in steps:
        file = paths[step]
        titles = {row["table_name"]: row["description"] for row in query(file, "SELECT * FROM gpkg_contents")}
        for name, first_row in _LOADED_UNLESS_EMPTY.items():
            if name in titles and not query(file, first_row):
                del titles[name]
        titles["findings"] = tr("Findings", "检查结果")
        members = [
            (name, f"{file}|layername={name}", titles[name], shown)
            for name, shown in TABLES[step].items()
            if name in titles
        ]
        for name, shown in RASTERS.items() if step == "grid" else ():
            members += [
                (name, str(path), raster_titles[name], shown)
                for stem, path in paths.items()
                if stem == name or stem.startswith(f"{name}_")
            ]
        if step == "plan":
            tables = {
                "classes": tr("Points by terrain class", "分地形类别统计"),
                "curve": tr("Points against accuracy", "点数与精度"),
            }
            members += [(name, f"{file}|layername={name}", title, True) for name, title in tables.items()]
        members.append(("findings", f"{file}|layername=findings", titles["findings"], True))
        group_shown = step == ("network" if "network" in steps else steps[-1])
        described += [
            ResultLayer(key, source, title, file, rank, shown, group_shown)
            for rank, (key, source, title, shown) in enumerate(members)
        ]
    return described


def load(files: Iterable[str]) -> list[QgsMapLayer]:
    return [add(QgsProject.instance(), entry) for entry in describe(files)]


def add(project: QgsProject, entry: ResultLayer) -> QgsMapLayer:
    layer = QgsRasterLayer(entry.source) if entry.is_raster else QgsVectorLayer(entry.source, entry.title, "ogr")
    project.addMapLayer(layer, False)
    arrange(project, layer, entry)
    return layer


def arrange(project: QgsProject, layer: QgsMapLayer, entry: ResultLayer) -> None:
    """Name a layer of the project and move it to its place in its result's group."""
    group = group_of(project, entry.result)  # first, since Processing may have put the layer in another result's group
    layer.setName(entry.title)
    layer.setCustomProperty(_RANK, entry.rank)
    layer.setCustomProperty(_TITLE, entry.title)
    note_own_style(layer)
    root = project.layerTreeRoot()
    if group is None:
        titles = {
            "plan": tr("Plan", "布点方案"),
            "network": tr("Network", "重力网"),
            "progress": tr("Progress", "观测进度"),
            "levelling": tr("Levelling", "水准网"),
            "anomalies": tr("Anomalies", "重力异常"),
            "grid": tr("Grid", "格网"),
            "compare": tr("Change", "重力变化"),
        }
        title = titles.get(entry.result.stem) or said(JOBS[entry.result.stem]["title"])
        is_of_survey = entry.result.parent.name == RESULTS_FOLDER
        group = root.insertGroup(0, title if is_of_survey else f"{title} ({entry.result.parent.name})")
        group.setCustomProperty(_RESULT, str(entry.result))
        group.setItemVisibilityChecked(entry.group_shown)
        group.setExpanded(entry.group_shown)
        if entry.group_shown and entry.result.stem in titles:
            show_only(project, entry.result)
    earlier = root.findLayer(layer)
    members = [node.layer() if isinstance(node, QgsLayerTreeLayer) else None for node in group.children()]
    ranks = [int(member.customProperty(_RANK, 0)) if member else 0 for member in members]
    node = group.insertLayer(next((place for place, rank in enumerate(ranks) if rank > entry.rank), -1), layer)
    node.setItemVisibilityChecked(entry.shown)
    node.setExpanded(entry.shown)
    if earlier:
        earlier.parent().removeChildNode(earlier)


def result_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """Wherever the user has put them."""
    groups = project.layerTreeRoot().findGroups()
    for group in groups:
        groups += group.findGroups()
    return [group for group in groups if group.customProperty(_RESULT)]


def members_of(group: QgsLayerTreeGroup) -> list[QgsMapLayer]:
    """But for the marks of its failures, which are nothing without the rest."""
    return [node.layer() for node in group.findLayers() if node.layer() and not node.layer().customProperty(MARKS)]


def is_as_loaded(layer: QgsMapLayer) -> bool:
    is_filtered = isinstance(layer, QgsVectorLayer) and layer.subsetString()
    return layer.name() == layer.customProperty(_TITLE) and not is_filtered and has_own_style(layer)


def result_of(group: QgsLayerTreeGroup) -> Path:
    """It lies where the group's layers now do, which may have moved since the group was made."""
    made_for = PureWindowsPath(group.customProperty(_RESULT))  # which splits at either slash
    files = (source_of(layer)[0] for layer in members_of(group) if layer.customProperty(_RANK) is not None)
    return next((file.with_name(made_for.name) for file in files if file.name), Path(group.customProperty(_RESULT)))


def group_of(project: QgsProject, result: Path) -> QgsLayerTreeGroup | None:
    return next((group for group in result_groups(project) if result_of(group) == result), None)


def show_only(project: QgsProject, result: Path) -> None:
    """Results hide each other."""
    if (shown := group_of(project, result)) is not None:
        for group in result_groups(project):
            if group.itemVisibilityChecked() != (group is shown):
                group.setItemVisibilityChecked(group is shown)
                group.setExpanded(group is shown)


def source_of(layer: QgsMapLayer) -> tuple[Path, str]:
    """A layer's file, and its table in that file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts.get("path") or ""), str(parts.get("layerName") or "")


def layers_of(project: QgsProject, file: Path) -> Iterator[QgsMapLayer]:
    return (layer for layer in list(project.mapLayers().values()) if source_of(layer)[0] == file)


def layers_under(project: QgsProject, folder: Path) -> list[QgsMapLayer]:
    return [layer for layer in project.mapLayers().values() if folder in source_of(layer)[0].parents]
