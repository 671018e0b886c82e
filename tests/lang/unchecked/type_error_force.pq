def main = force H
