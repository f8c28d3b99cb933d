"""What every part stands on: words, errors, findings and rules, progress, and ways to run."""
