"""Reads Quipper's ASCII format."""
