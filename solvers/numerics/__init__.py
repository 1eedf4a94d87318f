"""Array-level building blocks that the methods share."""
