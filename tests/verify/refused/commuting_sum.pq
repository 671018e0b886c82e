check CZ : (XI + IX) / sqrt(2) -> II
