data Step = Step (Nat -o Nat)
def f (s : Step) = [s, s]
