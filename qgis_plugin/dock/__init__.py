"""The survey dock. The library keeps the survey; these pages show what it says, and ask it for each change."""
