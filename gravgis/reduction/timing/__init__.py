"""When the readings were taken: zones, the shifts of clocks, and the meters' own tides."""
