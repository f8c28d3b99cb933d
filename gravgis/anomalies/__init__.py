"""Station anomalies, their covariance, and cell means with their errors."""
