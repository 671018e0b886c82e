check H : (X -> X) & (X & Z -> Z)
