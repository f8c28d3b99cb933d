"""The keys and types of a JSON document, without its values."""

_TYPES = {bool: "boolean", int: "number", float: "number", str: "string"}


def shape(value):
    """Null has no type, and a list has the shapes of all its items together."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return {"each": _merged([shape(item) for item in value])}
    return [] if value is None else [_TYPES[type(value)]]


def _merged(shapes):
    objects = [item for item in shapes if isinstance(item, dict)]
    if not objects:
        return sorted({kind for item in shapes for kind in item})
    keys = dict.fromkeys(key for item in objects for key in item)
    return {key: _merged([item[key] for item in objects if key in item]) for key in keys}
