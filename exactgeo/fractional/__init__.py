"""Linear fractional problems: one ratio, many queries on one polygon, and sums of ratios."""
