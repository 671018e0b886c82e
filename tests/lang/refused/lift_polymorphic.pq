def keep x = lift x
def main = keep (init0 ())
