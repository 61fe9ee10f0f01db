"""Reads cells and rows as people type them: numbers, units, times and names."""
