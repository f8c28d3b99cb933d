"""From readings to set-ups, lines and segment differences. Every correction is added to the reading."""
