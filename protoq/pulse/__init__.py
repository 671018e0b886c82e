"""From a circuit to pulses: chips, the PSTT language, lowering, signals and the physical model."""
