"""Stabilizer types: their syntax and meaning, the decision of claims, and inference."""
