"""Reads and writes scenarios, plans and events as JSON, CSV and workbooks."""
