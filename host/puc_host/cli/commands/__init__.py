"""One module per command, each with `run(args)`, which returns the exit status."""
