"""A module for each format: how to recognise it, and what it knows of its columns and rows.

`format.py` says what a format is, and `find.py` lists them all. Those that `write` makes too have
their writers here, beside their readers.
"""
