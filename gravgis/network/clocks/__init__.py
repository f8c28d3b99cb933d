"""Whether the clocks were right, from the tide that is left in a network's readings."""
