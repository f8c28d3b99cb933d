"""How many stations each cell needs for its terrain, and where they go."""
