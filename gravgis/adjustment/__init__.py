"""What networks of any kind share: the graph and its closures, the sparse solver, and the search for blunders."""
