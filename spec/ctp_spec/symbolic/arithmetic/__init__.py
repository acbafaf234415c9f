"""Sets of costs, and the signs that an expression can take on them. It knows no game."""
