check T : X -> X + Y
