"""Every table, limit and constant of the standards, once, with its clause. Plain Python only."""
