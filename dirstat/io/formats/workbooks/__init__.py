"""Spreadsheets. A sheet goes on as text, so that one parser serves every format."""
