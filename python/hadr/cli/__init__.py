"""The `hadr` command: a thin file for each subcommand."""
