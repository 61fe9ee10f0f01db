"""What is legal in a scenario, but probably not what its author meant."""
