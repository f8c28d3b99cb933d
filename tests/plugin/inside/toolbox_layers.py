"""Which layers a dialog offers, and which it chooses."""

from contextlib import contextmanager
from pathlib import Path

import processing
from harness import GIVEN, SAMPLE, iface, layer_of, picture, project, settle
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QComboBox

FIRST, SECOND = (Path(GIVEN[name], "network.gpkg") for name in ("first", "second"))


def load(file, *tables):
    return [project.addMapLayer(QgsVectorLayer(f"{file}|layername={table}", table)) for table in tables]


@contextmanager
def wrappers_of(job, **given):
    dialog = processing.createAlgorithmDialog(f"gravgis:{job}", given)
    yield dialog.mainWidget().wrappers
    dialog.close()
    settle(0.02)


def chosen(job, **given):
    with wrappers_of(job, **given) as wrappers:
        sources = {name: w for name, w in wrappers.items() if w.parameterDefinition().type() == "source"}
        return {name: wrapper.parameterValue() for name, wrapper in sources.items() if wrapper.parameterValue()}


def offered(widget):
    box = sip.cast(widget.findChild(QComboBox), QgsMapLayerComboBox)
    return sorted(box.layer(row).name() for row in range(box.count()) if box.layer(row))


def is_layer(value, layer):
    return value in (layer.id(), layer.source())


def main():
    loops, _, findings = load(FIRST, "loops", "segments", "findings")
    (cells, _) = load(FIRST.with_name("plan.gpkg"), "cells", "points")
    iface.setActiveLayer(findings)
    assert chosen("grid") == {}
    (relative,) = load(GIVEN["free"], "stations")
    assert chosen("grid") == {}, "a network without control has no absolute gravity"
    project.removeMapLayer(relative)

    (stations,) = load(FIRST, "stations")
    iface.setActiveLayer(loops)
    for algorithm in QgsApplication.processingRegistry().providerById("gravgis").algorithms():
        values = chosen(algorithm.name())
        if algorithm.name() in ("anomalies", "grid"):
            assert is_layer(values.pop("STATIONS"), stations)
        assert values == {}, (algorithm.name(), values)
    with wrappers_of("level") as wrappers:
        assert offered(wrappers["BENCHMARKS"].wrappedWidget()) == ["findings", "points", "stations"]
        load(SECOND, "stations", "loops")
        assert not wrappers["BENCHMARKS"].parameterValue()
        wrappers["BENCHMARKS"].wrappedWidget().window().show()
        picture("layers", wrappers["BENCHMARKS"].wrappedWidget().window())

    iface.setActiveLayer(cells)
    assert chosen("grid") == {}, "either network could be meant"
    iface.setActiveLayer(layer_of(SECOND, "loops"))
    assert is_layer(chosen("grid")["STATIONS"], layer_of(SECOND, "stations"))
    keep_what_is_given(stations, cells)
    in_a_batch_and_a_model(stations)


def keep_what_is_given(stations, cells):
    file = str(SAMPLE / "stations.csv")
    assert chosen("grid", STATIONS=file, AT=None) == {"STATIONS": file}
    for value, layer in ((stations, stations), (stations.source(), stations), (cells.id(), cells)):
        assert is_layer(chosen("grid", STATIONS=value)["STATIONS"], layer)
    stations.selectByIds([1])
    part = chosen("grid", STATIONS=QgsProcessingFeatureSourceDefinition(stations.id(), True))["STATIONS"]
    assert part.selectedFeaturesOnly and is_layer(part.source.staticValue(), stations)


def in_a_batch_and_a_model(stations):
    algorithm, file = QgsApplication.processingRegistry().algorithmById("gravgis:compare"), str(SAMPLE / "control.csv")
    batch = BatchAlgorithmDialog(algorithm.create(), iface.mainWindow())
    batch.show()
    panel = batch.mainWidget()
    assert not panel.valueForParameter(0, "EARLIER")
    for name, value in (("EARLIER", stations.id()), ("LATER", file)):
        wrapper = panel.wrappers[0][panel.parameter_to_column[name]]
        wrapper.setParameterValue(value, panel.context_generator.processingContext())
    assert is_layer(panel.valueForParameter(0, "EARLIER"), stations) and panel.valueForParameter(0, "LATER") == file
    picture("batch", batch)
    batch.close()

    model, child = QgsProcessingModelAlgorithm("saved"), QgsProcessingModelChildAlgorithm("gravgis:compare")
    child.setChildId("compare")
    for name in ("EARLIER", "LATER"):
        child.addParameterSources(name, [Source.fromStaticValue(file)])
    model.addChildAlgorithm(child)
    designer = ModelerParametersDialog(algorithm.create(), model, "compare")
    assert designer.createAlgorithm().parameterSources()["LATER"][0].staticValue() == file
