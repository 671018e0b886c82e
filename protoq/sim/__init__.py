"""The ideal simulator: plain bits, Stim, a state vector or Aer, whichever suits the circuit."""
