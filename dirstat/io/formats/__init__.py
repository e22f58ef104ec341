"""A file for each format: how to recognise it, and what it knows of its columns and rows."""
