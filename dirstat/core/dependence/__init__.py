"""Rows that are not independent: how to detect them, and how to allow for blocks of a field."""
