"""Three-level transmons under the waveforms of a schedule, integrated by QuTiP."""
