"""Loops and their closures, and the least-squares adjustment."""
