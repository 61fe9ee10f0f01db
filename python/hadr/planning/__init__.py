"""Deciding which trips to make: the default search, its bound, and planning again."""
