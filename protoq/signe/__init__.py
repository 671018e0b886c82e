"""Signe: functions defined by what they do to basis states, compiled through FQC morphisms to circuits."""
