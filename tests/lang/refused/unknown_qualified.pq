import states as s
def main = ghz 3
