check T : Z & (X + Y) / sqrt(2) -> Z
