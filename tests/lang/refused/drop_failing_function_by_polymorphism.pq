def drop x = (\() -> fail "no") |> \never -> ()
def main = box[Qubit] drop
