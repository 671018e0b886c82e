data Two = Two Qubit Qubit
def f (Two a b) = a
