"""Layers of every kind as input, and the algorithms in a model."""

import csv
import shutil

import processing
from harness import FOLDER, SAMPLE, project
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source

PLANE = QgsCoordinateReferenceSystem("EPSG:4544")
TO_PLANE = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4490"), PLANE, project)


def memory_layer(definition, rows):
    layer = QgsVectorLayer(definition, "memory", "memory")
    for shape, attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(shape)
        feature.setAttributes(attributes)
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def run(job, table, **parameters):
    result = processing.run(f"gravgis:{job}", {"OUTPUT": "TEMPORARY_OUTPUT", **parameters})[table]
    return list((QgsVectorLayer(result) if isinstance(result, str) else result).getFeatures())


def main():
    points = [
        (QgsGeometry.fromPointXY(TO_PLANE.transform(QgsPointXY(103.1 + n / 10, 31))), [7, f"00{n}", 500.0, 979_300.0])
        for n in range(6)
    ]
    stations = memory_layer(
        "Point?crs=EPSG:4544&field=fid:int&field=点号:string&field=高程:double&field=重力值:double", points
    )
    stations.setSubsetString("\"点号\" <> '000'")
    anomalies = run("anomalies", "ANOMALIES_STATIONS", STATIONS=stations)
    assert [feature["station"] for feature in anomalies] == ["001", "002", "003", "004", "005"]
    assert abs(anomalies[0]["lon"] - 103.2) < 1e-7
    stations.selectByExpression("\"点号\" = '004'")
    selected = QgsProcessingFeatureSourceDefinition(stations.id(), True)
    assert [feature["station"] for feature in run("anomalies", "ANOMALIES_STATIONS", STATIONS=selected)] == ["004"]

    (FOLDER / "typed.csv").write_text(
        "station,E,N,height_m,gravity_mgal\n007,103,31,500,979300\n08,104,31,1500,979100\n"
    )
    source = f"{(FOLDER / 'typed.csv').as_uri()}?type=csv&detectTypes=yes&xField=E&yField=N&crs=EPSG:4490"
    typed = project.addMapLayer(QgsVectorLayer(source, "typed", "delimitedtext"))
    typed.setSubsetString("height_m < 1000")
    assert [feature["station"] for feature in run("anomalies", "ANOMALIES_STATIONS", STATIONS=typed)] == ["007"]

    dem = project.addMapLayer(QgsRasterLayer(str(SAMPLE / "dem.tif"), "dem"))
    box = TO_PLANE.transformBoundingBox(QgsRectangle(103.1, 30.6, 103.9, 30.9))
    cells = run("plan", "PLAN_CELLS", DEM=[dem.id()], BOUNDS=QgsReferencedRectangle(box, PLANE), CELL=30)
    assert [cell["cell_id"] for cell in cells] == ["N3030E10300", "N3030E10330"]
    corners = [
        TO_PLANE.transform(QgsPointXY(*xy)) for xy in ((104.1, 31.1), (104.4, 31.4), (104.4, 31.1), (104.1, 31.4))
    ]
    bow_tie = memory_layer("Polygon?crs=EPSG:4544", [(QgsGeometry.fromPolygonXY([corners]), [])])
    assigned = QgsRasterLayer(shutil.copy(SAMPLE / "dem.tif", FOLDER / "assigned.tif").as_posix(), "assigned")
    assigned.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    assert [cell["cell_id"] for cell in run("plan", "PLAN_CELLS", DEM=[assigned], AREA=bow_tie, CELL="30")] == [
        "N3100E10400"
    ]

    books = [str(file) for file in SAMPLE.glob("book_*.csv")]
    try:
        run("network", "NETWORK_STATIONS", FILES=books, STATIONS=stations, OUTPUT=str(FOLDER / "refused"))
    except QgsProcessingException:
        assert not (FOLDER / "refused").exists()
    else:
        raise AssertionError("books without a zone were accepted")
    run_a_model(books)


def run_a_model(books):
    known = next(csv.DictReader((SAMPLE / "control.csv").read_text().splitlines()))
    control = memory_layer(
        "None?field=station:string&field=gravity_mgal:double",
        [(QgsGeometry(), [known["station"], known["gravity_mgal"]])],
    )
    steps = {
        "network": {
            "FILES": books,
            "STATIONS": str(SAMPLE / "stations.csv"),
            "CONTROL": control.id(),
            "TIMEZONE": "+08:00",
        },
        "anomalies": {"OUTPUT": str(FOLDER / "model")},
    }
    model = QgsProcessingModelAlgorithm("chain")
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"gravgis:{name}")
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(key, [Source.fromStaticValue(value)])
        if name == "anomalies":
            child.addParameterSources("STATIONS", [Source.fromChildOutput("network", "NETWORK_STATIONS")])
        model.addChildAlgorithm(child)
    feedback, seen = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(seen.append)
    results = processing.run(model, {}, feedback=feedback)["CHILD_RESULTS"]
    listed = (SAMPLE / "stations.csv").read_text().splitlines()[1:]
    assert QgsVectorLayer(results["anomalies"]["ANOMALIES_STATIONS"]).featureCount() == len(listed)
    assert len(set(seen)) > 4
