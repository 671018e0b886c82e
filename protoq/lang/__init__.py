"""The `.pq` language: Proto-Quipper-M with type inference, recursion and data types."""
