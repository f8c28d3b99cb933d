"""The mean anomalies of cells."""
