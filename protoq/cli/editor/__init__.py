"""The language server and the highlighter."""
