"""Meter tests, calibration, the register, the vertical gradient and absolute gravity."""
