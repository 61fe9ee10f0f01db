"""Questions about a plan or a scenario: why, what if, and how sure."""
