"""Whether one description of the interface still holds all of an earlier one."""


def breaks(released, today, place=""):
    """Each way in which a program written for `released` could fail on `today`.

    Dicts and lists may gain members and other values must be equal, except under the keys of `_RULES`.
    """
    if not (isinstance(released, dict) and isinstance(today, dict)):
        rule = _RULES.get(place.rpartition("/")[2], _is_kept)
        return [] if rule(released, today) else [f"{place}: {released!r} has become {today!r}"]
    return [
        found
        for key, value in released.items()
        for found in (breaks(value, today[key], f"{place}/{key}") if key in today else [f"{place}/{key} has gone"])
    ]


def _is_kept(old, new):
    if isinstance(old, list) and isinstance(new, list):
        return all(item in new for item in old)
    return old == new and isinstance(old, bool) == isinstance(new, bool)


# The marks keep these apart from a column or an option of the same name.
_RULES = {
    "each": lambda old, new: old == [] or _is_kept(old, new),  # a list that was empty showed no shape
    "(in order)": lambda old, new: new[: len(old)] == old,
    "(required)": lambda old, new: set(new) <= set(old),
    "(allowed)": lambda old, new: new >= old,
    "(least)": lambda old, new: new is None or (old is not None and new <= old),
    "(most)": lambda old, new: new is None or (old is not None and new >= old),
}
