"""One module to a command. Its docstring is its help, `configure` adds its flags, and `run` gives the exit status."""
