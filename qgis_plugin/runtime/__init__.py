"""Finding, installing and running the library. Its wheels would crash QGIS, so it has its own process."""
