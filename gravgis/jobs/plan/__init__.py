"""Planning stations and routes, and re-checking an edited plan."""
