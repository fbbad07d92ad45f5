"""Ways into and out of docks and take-off, so that a leg is planned with its whole margin."""
