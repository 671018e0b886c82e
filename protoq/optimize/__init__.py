"""Makes circuits cheaper. `optimizer.py` runs the passes, each of which takes the operations of one subcircuit."""
