def go k (qs : Qubit^k) = if k == 0 then qs else go (k - 1) qs
def main = box[Qubit^2] (\qs -> go 2 qs)
