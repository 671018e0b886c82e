"""One web page on which a circuit of any size can be explored: its drawings, its flame graph and its source."""
