"""Tests and calibrations of meters, their register, and baselines."""
