{- no end {- nested -}
def main = 1
