"""What a `check` can say: the syntax of stabilizer types, and their meaning."""
