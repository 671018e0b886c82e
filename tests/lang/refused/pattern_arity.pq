data Two = Two Nat Nat
def f (Two a) = a
