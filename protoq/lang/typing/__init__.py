"""From surface syntax to core terms: inference, then constraints and linearity."""
