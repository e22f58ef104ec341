"""Tests between groups of independent units: contrasts, analysis of variance and trends."""
