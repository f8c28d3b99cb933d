"""An absolute station: its vertical gradient and its gravity."""
