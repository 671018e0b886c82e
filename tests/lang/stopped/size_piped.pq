def f (xs : Nat^2) = xs
def main = [1] |> f
