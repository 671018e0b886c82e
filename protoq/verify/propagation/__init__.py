"""The engine that carries Pauli operators through a circuit. It is exponential in T gates alone."""
