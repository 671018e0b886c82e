"""The grammar of `.pq`, and the surface syntax that its parser gives."""
