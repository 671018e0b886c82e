data Maybe a = Nothing | Just a
def forget (m : Maybe a) = 0
def main = forget (Just (init0 ()))
