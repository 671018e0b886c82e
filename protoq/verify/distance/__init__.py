"""Decides `~[error]`: from matrices where they fit, and otherwise from bounds."""
