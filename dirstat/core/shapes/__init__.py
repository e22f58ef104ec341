"""Samples that are not one cluster: telling them, girdles and sets."""
