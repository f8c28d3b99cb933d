"""Writes out the Processing algorithms as a model or a script sees them."""

import json
from pathlib import Path

from harness import GIVEN
from qgis.core import QgsApplication, QgsProcessingParameterDefinition

_OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


def main():
    algorithms = QgsApplication.processingRegistry().providerById("gravgis").algorithms()
    described = {algorithm.id(): describe(algorithm) for algorithm in algorithms}
    Path(GIVEN["out"]).write_text(json.dumps(described), "utf-8")


def describe(algorithm):
    parameters = algorithm.parameterDefinitions()
    return {
        "parameters": {parameter.name(): details(parameter) for parameter in parameters},
        "(required)": [p.name() for p in parameters if not p.flags() & _OPTIONAL and default_of(p) is None],
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
    }


def details(parameter):
    described = {
        "type": parameter.type(),
        "default": default_of(parameter),
        "(allowed)": bool(parameter.flags() & _OPTIONAL),  # to be left empty
    }
    if parameter.type() == "enum":
        described.update(values=parameter.options(), by_value=parameter.usesStaticStrings())
    if parameter.type() == "source":
        described["layers"] = [int(kind) for kind in parameter.dataTypes()]
    for kind, method in (("number", "dataType"), ("multilayer", "layerType"), ("file", "behavior")):
        if parameter.type() == kind:
            value = getattr(parameter, method)()
            described[method] = int(getattr(value, "value", value))
    return described


def default_of(parameter):
    value = parameter.defaultValue()
    return None if hasattr(value, "isNull") and value.isNull() else value
