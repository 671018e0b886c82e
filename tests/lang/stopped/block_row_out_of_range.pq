def main = box[(Qubit^2)^3] (\grid -> do { for i in range 0 3 { H grid[i][i] } return grid })
