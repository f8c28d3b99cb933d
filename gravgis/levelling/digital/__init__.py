"""What a digital level records: its lines, followed set-up by set-up and cut into runs at the marks."""
