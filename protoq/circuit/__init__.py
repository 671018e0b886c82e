"""The circuit that every language builds and every tool reads: immutable, labelled, timed and hierarchical."""
