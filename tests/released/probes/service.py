"""The HTTP interface, as data."""

import re

from tests.released.probes.shapes import shape


def routes(service):
    """A client knows a parameter in the path only by its place."""
    return {
        f"{method.upper()} " + re.sub("{.*?}", "{}", path): _operation(operation)
        for path, methods in service.get("/api").json()["paths"].items()
        for method, operation in methods.items()
    }


def _operation(operation):
    given = [parameter for parameter in operation.get("parameters", ()) if parameter["in"] != "path"]
    described = {
        "parameters": {parameter["name"]: _schema(parameter["schema"]) for parameter in given},
        "(required)": [parameter["name"] for parameter in given if parameter.get("required")],
        "statuses": [status for status in operation["responses"] if status.startswith("2")],
    }
    bodies = operation.get("requestBody", {}).get("content", {})
    return described | ({"body": {kind: _schema(body["schema"]) for kind, body in bodies.items()}} if bodies else {})


def processes(service):
    names = [process["id"] for process in service.get("/processes").json()["processes"]]
    return {name: _process(service.get(f"/processes/{name}").json()) for name in names}


def _process(process):
    inputs = process["inputs"]
    return {
        "inputs": {
            name: _schema(given["schema"]) | {"(allowed)": given["maxOccurs"]} for name, given in inputs.items()
        },
        "(required)": [name for name, given in inputs.items() if given["minOccurs"]],
        "outputs": list(process["outputs"]),
        "control": process["jobControlOptions"],
    }


def _schema(schema):
    schema = schema | next((option for option in schema.get("anyOf", ()) if option.get("type") != "null"), {})
    described = {key: schema[key] for key in ("type", "enum", "default") if key in schema}
    if schema.get("type") in ("number", "integer") and "enum" not in schema:
        described |= {"(least)": schema.get("minimum"), "(most)": schema.get("maximum")}
    if "properties" in schema:
        described["properties"] = {name: _schema(inner) for name, inner in schema["properties"].items()}
        described["(required)"] = schema.get("required", [])
    return described


def answer(service, request):
    method, address = request.split()
    reply = service.request(method, address)
    kind = reply.headers["content-type"].partition(";")[0]
    is_data = kind.endswith(("/json", "/geo+json")) and address != "/openapi.json"
    described = {"status": reply.status_code, "type": kind}
    return described | ({"body": shape(reply.json())} if is_data else {})
