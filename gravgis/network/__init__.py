"""Gravity networks: their equations, closures, adjustment and suspects."""
