"""What crews record: meters' files, field books, levelling, and the checks of instruments."""
