"""Third and fourth order levelling (GB 12898-91)."""
