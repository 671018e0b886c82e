check box[Qubit^2] (map H) ~ box[Qubit^3] (map H)
