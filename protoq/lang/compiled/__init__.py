"""The evaluator that compiles core terms to Python."""
