"""The Processing provider: an algorithm for each of the library's jobs."""
