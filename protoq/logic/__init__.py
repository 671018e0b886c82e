"""Boolean networks, arithmetic on them, and their synthesis into reversible circuits."""
