"""A widget for each kind of option. Each change goes straight into the survey file."""
