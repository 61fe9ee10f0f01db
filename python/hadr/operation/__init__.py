"""From an event log to the scenario and the plan of this moment, and on to a steady new plan."""
