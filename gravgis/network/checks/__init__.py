"""Findings on a network, one module for each thing that is judged."""
