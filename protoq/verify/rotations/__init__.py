"""The engine that folds the Clifford gates away, and cancels the rotations of one side against those of the other."""
