"""The anomalies of stations."""
