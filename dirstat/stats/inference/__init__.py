"""Models, tests and confidence regions."""
