"""MagIC 2.5 and 3."""
