"""Scenarios, plans and results in the user's own words, and their translation for the core."""
