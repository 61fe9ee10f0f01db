"""The writers of scenarios, plans and tables. All of them end in `hadr.files.output`."""
