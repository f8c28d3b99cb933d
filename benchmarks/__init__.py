"""gravgis beside its peers, on the same synthetic inputs. docs/performance.md has the results."""
