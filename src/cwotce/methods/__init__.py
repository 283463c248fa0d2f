"""Trial → Result, one module a method."""
