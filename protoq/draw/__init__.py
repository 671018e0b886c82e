"""Draws circuits as text and as pictures, from one layout."""
