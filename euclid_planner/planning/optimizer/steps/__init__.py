"""How one robot moves its control points while the others hold still."""
