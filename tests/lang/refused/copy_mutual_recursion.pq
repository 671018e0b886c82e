def ping n x = if n == 0 then [x] else pong (n - 1) x
def pong n x = x :: ping n x
def main = ping 3 (init0 ())
