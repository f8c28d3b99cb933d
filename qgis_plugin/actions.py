"""The menu's one-click jobs: the re-check of an edited plan, the report and the layout."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import Qgis, QgsProject, QgsVectorLayer

from . import layers
from .exports import Exports
from .message_bar import push_message
from .print_layout import make_layout
from .results import metadata, unused_folder
from .runtime.child import Cancelled, PluginError
from .runtime.jobs import run_job
from .runtime.tasks import BackgroundTask
from .verdict import verdict_of
from .widgets import open_outside
from .words import tr


def tell(iface: Any, text: str, level: Any = Qgis.MessageLevel.Info) -> None:
    """The bar shows what fits of the first line, and a button opens the whole text."""
    push_message(iface.messageBar(), text, level)


def tell_error(iface: Any, error: PluginError) -> None:
    tell(iface, str(error), Qgis.MessageLevel.Info if isinstance(error, Cancelled) else Qgis.MessageLevel.Critical)


def recheck_plan(iface: Any) -> BackgroundTask | None:
    """Unsaved edits count. The verdict is a new plan in a new folder, and the edited one is left as it is."""
    points = _edited_points(iface)
    if points is None:
        tell(
            iface,
            tr("Load a plan first, and edit its planned points.", "请先加载布点方案并修改其设计点位。"),
            Qgis.MessageLevel.Warning,
        )
        return None
    if points.subsetString():
        tell(
            iface,
            tr(
                "Clear the filter on the planned points first: hidden points would count as deleted.",
                "请先清除设计点位图层的过滤器，否则隐藏的点会被视为已删除。",
            ),
            Qgis.MessageLevel.Warning,
        )
        return None
    plan = layers.source_of(points)[0]
    home = plan.parent.parent if re.fullmatch(r"recheck(_\d+)?", plan.parent.name) else plan.parent
    out = unused_folder(home / "recheck")
    exports = Exports(out)

    def done(summary: Any, error: PluginError | None) -> None:
        if error:
            exports.discard()
            tell_error(iface, error)
            return
        iface.setActiveLayer(layers.load(summary["files"])[0])
        verdict = verdict_of(summary)
        if verdict.details:
            tell(iface, verdict.in_full(tr("Edited plan", "修改后的布点方案")), verdict.level)
        else:
            tell(
                iface,
                tr("Every cell meets its count and the 200 m rule.", "各格网的点数和平均高程均满足要求。"),
                Qgis.MessageLevel.Success,
            )

    try:
        options = {"plan": plan, "points": exports.features(points, "points")}
    except PluginError as error:
        done(None, error)
        return None
    task = BackgroundTask(
        tr("Re-check the plan", "复核布点方案"), lambda *hooks: run_job("recheck", options, out, *hooks), done
    )
    task.start()
    return task


def open_report(iface: Any) -> None:
    """That of the active layer's result, else of the topmost result that has one."""
    in_order = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    files = (layers.source_of(layer)[0] for layer in (iface.activeLayer(), *in_order) if layer)
    reports = (file.with_name("report.html") for file in files if file.suffix == ".gpkg")
    report = next((report for report in reports if report.is_file()), None)
    if report is None:
        text = tr(
            "No loaded result has a report. Run a whole survey first.", "已加载的成果没有报告，请先运行整个测量项目。"
        )
        tell(iface, text, Qgis.MessageLevel.Warning)
        return
    if any(file.stat().st_mtime > report.stat().st_mtime + 1 for file in report.parent.glob("*.gpkg")):
        text = tr(
            "Results have changed since this report was written. Run the whole survey again.",
            "报告写出后成果已有改动，请重新运行整个测量项目。",
        )
        tell(iface, text, Qgis.MessageLevel.Warning)
    open_outside(report)


def open_layout(iface: Any) -> None:
    try:
        iface.openLayoutDesigner(make_layout(QgsProject.instance()))
    except PluginError as error:
        tell(iface, str(error), Qgis.MessageLevel.Warning)


def _edited_points(iface: Any) -> QgsVectorLayer | None:
    """The points of the plan that the active layer belongs to, else of the topmost plan."""
    in_order = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers() if node.layer()]
    sources = [(layer, *layers.source_of(layer)) for layer in in_order]
    plans = [(layer, file) for layer, file, table in sources if table == "points" and "gravgis_plan" in metadata(file)]
    active = iface.activeLayer() and layers.source_of(iface.activeLayer())[0]
    return next((layer for layer, file in plans if file == active), plans[0][0] if plans else None)
