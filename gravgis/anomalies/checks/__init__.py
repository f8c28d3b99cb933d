"""Findings and verdicts on anomalies. Each check reads a finished result."""
