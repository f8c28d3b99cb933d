"""Absolute gravity (GB/T 20256-2006 6.4, 6.5), from single drops or from the sets of Micro-g's g."""
