"""The engine of path sums (Amy, *Towards large-scale functional verification of universal quantum circuits*, 2018)."""
