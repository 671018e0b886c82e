def main = replace (box (\q -> H (H q))) (box X) (box H)
