"""The scripts that make the synthetic sample survey: `make sample`."""
