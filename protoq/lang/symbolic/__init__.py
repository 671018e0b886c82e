"""Runs ordinary functions on symbolic bits, to make oracles and specifications of them."""
