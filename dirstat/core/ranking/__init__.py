"""Directions ranked by a radius, from which all quantiles and depths follow."""
