"""Workbooks as their user sees them. The library gives the values; what it drops is read from the file itself."""
