def Bell q = q
