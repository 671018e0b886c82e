"""Between linear wires and the numbered qubits and bits that other formats have, in both directions."""
