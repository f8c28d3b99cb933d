"""Lines to drive, from control station to control station."""
