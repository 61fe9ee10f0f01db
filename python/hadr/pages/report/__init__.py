"""One HTML file for the operations room, and its short form for a notebook."""

from hadr.pages.report.page import report, short_form

__all__ = ["report", "short_form"]
