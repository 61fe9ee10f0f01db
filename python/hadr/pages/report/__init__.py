"""One HTML file for the operations room."""
