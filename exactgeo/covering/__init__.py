"""Star-shaped and monotone covers, and the best penetration."""
