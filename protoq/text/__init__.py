"""Files as people save them, and what every grammar shares."""
