def f q r = case meas q of { true -> X r | false -> r }
