"""Spreadsheets. A sheet goes on as text, so that one parser serves every format.

`xlsx.py` and `excel_xml.py` each turn a file into `Sheet`s, and `sheets.py` does the rest.
"""
