def test q = discard q; true
def f b q = b && test q
