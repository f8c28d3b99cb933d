"""One algorithm class serves every job."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon

from .. import layers
from ..exports import Exports
from ..results import unused_folder
from ..runtime.catalogue import EXCLUSIONS_FILE, EXCLUSIONS_HEADER, JOBS, PLUGIN_FOLDER, said
from ..runtime.child import PluginError
from ..runtime.jobs import run_job
from ..verdict import Verdict, verdict_of
from ..words import tr
from .ending import end_with
from .parameters import LAYER_KINDS, Deferred, help_for, names_a_file, parameter_for, resolve

_WITH_CHARTS = [job for job in JOBS if job.startswith("meter_") or job in ("gradient", "absolute")]

_arrangers: dict[str, _Arranger] = {}  # Processing does not keep their Python halves alive


class JobAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, job: str) -> None:
        super().__init__()
        self._name, self._job = job, JOBS[job]
        self._steps = self._job["packages"]
        self._asked = self._out = Path()
        self._deferred: dict[str, Deferred] = {}
        self._verdict: Verdict | None = None

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self._name)

    def name(self) -> str:
        return self._name

    def displayName(self) -> str:
        return said(self._job["title"])

    def groupId(self) -> str:
        return str(self._job["stage"]["name"])

    def group(self) -> str:
        """The toolbox sorts groups by name, so a number keeps them in the order of the work."""
        return f"{self._job['stage']['number']}. {said(self._job['stage']['title'])}"

    def shortDescription(self) -> str:
        return said(self._job["purpose"])

    def shortHelpString(self) -> str:
        entries = (f"<b>{escape(said(o['title']))}</b>: {escape(help_for(o))}" for o in self._job["options"])
        return "\n".join([escape(self.shortDescription()), *entries])

    def icon(self) -> QIcon:
        return QIcon(str(PLUGIN_FOLDER / "icon.svg"))

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self._job["options"]:
            self.addParameter(parameter_for(self._name, option))
        folder = QgsProcessingParameterFolderDestination("OUTPUT", tr("Output folder", "输出文件夹"))
        folder.setHelp(
            tr(
                "The folder for the results. If its earlier results are open in QGIS, a new one beside it is used.",
                "存放成果的文件夹。若其中原有成果正在 QGIS 中打开，则改用旁边的新文件夹。",
            )
        )
        if self._job["writes"] != "nothing":
            self.addParameter(folder)
        if self._name == "run":
            self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report", "报告")))
        if self._name in _WITH_CHARTS:
            self.addOutput(QgsProcessingOutputHtml("CHART", tr("Chart", "图")))
        self.addOutput(QgsProcessingOutputNumber("FAILED", tr("Number of failed checks", "不合格项数")))
        self.addOutput(QgsProcessingOutputString("VERDICT", tr("Verdict", "结论")))
        if self._name == "read":
            self.addOutput(QgsProcessingOutputFile("READINGS", tr("Readings", "读数表")))
        for step in self._steps:
            self.addOutput(QgsProcessingOutputFile(f"{step.upper()}_FILE", f"{step}.gpkg"))
            for table in layers.TABLES[step]:
                self.addOutput(QgsProcessingOutputVectorLayer(f"{step}_{table}".upper(), f"{step}: {table}"))
            for raster in layers.RASTERS if step == "grid" else ():
                self.addOutput(QgsProcessingOutputRasterLayer(f"{step}_{raster}".upper(), f"{step}: {raster}"))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """As QGIS's own check, except that a file need not be one that QGIS can open, nor a choice be text."""
        options = {option["name"].upper(): option for option in self._job["options"]}
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name(), definition.defaultValue())
            kind = options.get(definition.name(), {}).get("kind")
            is_file = kind in LAYER_KINDS and names_a_file(value, context)
            if not is_file and not definition.checkValueIsAcceptable(
                str(value) if kind == "choice" else value, context
            ):
                what = f"{definition.description()} ({definition.name()})"
                return False, tr(f"{what} is missing or cannot be used. ", f"{what} 未填写或无效。") + definition.help()
        return True, ""

    def validateInputCrs(self, parameters: dict[str, Any], context: QgsProcessingContext) -> bool:
        return True  # the library converts every input

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        try:
            self._deferred = {o["name"]: resolve(o, self, parameters, context) for o in self._job["options"]}
        except PluginError as error:
            raise QgsProcessingException(str(error)) from None
        if self._job["writes"] == "nothing":
            return True
        self._asked = self._out = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        if context.project() and self._holds_open_results(context.project()):
            self._out = unused_folder(self._asked)
            feedback.pushWarning(
                tr(
                    f"{self._asked} is in use, so the results go to {self._out}.",
                    f"{self._asked} 正在使用，成果改存于 {self._out}。",
                )
            )
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        stages = [""]

        def report(percent: float, stage: str) -> None:
            feedback.setProgress(percent)
            if stage != stages[-1]:
                stages.append(stage)
                feedback.setProgressText(stage)

        exports = Exports(self._out, feedback.isCanceled)
        try:
            options = {name: deferred(exports) for name, deferred in self._deferred.items()}
            self._share_exclusions(options)
            out = self._out / "readings.csv" if self._name == "read" else self._out
            summary = run_job(self._name, options, out, report, feedback.isCanceled)
        except (PluginError, OSError) as error:
            exports.discard()
            raise QgsProcessingException(str(error)) from None
        for key, value in summary["summary"].items():
            feedback.pushInfo(f"{summary['labels'][key].strip()}: {value}")
        self._verdict = verdict_of(summary)
        return {**self._outputs(summary, context), "VERDICT": self._verdict.headline}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        if self._verdict:
            end_with(self._verdict, self.displayName(), feedback)
        return {}  # which keeps the outputs as they are

    def _holds_open_results(self, project: QgsProject) -> bool:
        """Windows cannot replace a file that is open, and elsewhere QGIS would go on showing the old one."""
        stems = (*(f"{step}." for step in self._steps), *(f"{r}_" for r in layers.RASTERS if "grid" in self._steps))
        files = (layers.source_of(layer)[0] for layer in project.mapLayers().values())
        return any(file.parent == self._asked and file.name.startswith(stems) for file in files)

    def _share_exclusions(self, options: dict[str, Any]) -> None:
        """However many folders its runs spread over, a survey keeps one list, in the folder that was asked for."""
        if self._out != self._asked and "exclusions" in options and not options["exclusions"]:
            file = self._asked / EXCLUSIONS_FILE
            if not file.exists() and self._name != "run":  # a survey's new list goes beside its file
                file.write_text(",".join(EXCLUSIONS_HEADER) + "\n", encoding="utf-8")
            options["exclusions"] = file if file.exists() else None

    def _outputs(self, summary: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
        failed = sum(finding["severity"] == "fail" for finding in summary["findings"])
        outputs: dict[str, Any] = {"OUTPUT": str(self._out), "FAILED": failed}
        if self._name == "read":
            outputs["READINGS"] = summary["files"][0]
        if self._name == "run":
            outputs["REPORT"] = str(self._out / "report.html")
        if self._name in _WITH_CHARTS and (self._out / f"{self._name}.png").is_file():
            outputs["CHART"] = str(self._out / f"{self._name}.png")  # the results viewer opens it
        for entry in layers.describe(summary["files"]):
            outputs[f"{entry.result.stem.upper()}_FILE"] = str(entry.result)
            if entry.key != "findings":
                outputs[f"{entry.result.stem}_{entry.key}".upper()] = entry.source
            if context.project():
                hint = QgsProcessingUtils.LayerHint.Raster if entry.is_raster else QgsProcessingUtils.LayerHint.Vector
                details = QgsProcessingContext.LayerDetails(entry.title, context.project(), "", hint)
                _arrangers[entry.source] = _Arranger(entry)
                details.setPostProcessor(_arrangers[entry.source])
                context.addLayerToLoadOnCompletion(entry.source, details)
        return outputs


class _Arranger(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, entry: layers.ResultLayer) -> None:
        super().__init__()
        self._entry = entry

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        layer.loadDefaultStyle()  # Processing loads its outputs without their styles
        project, layer_id, entry = context.project(), layer.id(), self._entry

        def arrange() -> None:
            if project.mapLayer(layer_id):
                layers.arrange(project, project.mapLayer(layer_id), entry)

        if project.layerTreeRoot().findLayer(layer_id):
            arrange()
        else:  # some versions add it to the layer tree only afterwards
            QTimer.singleShot(0, arrange)
