"""What knows nothing of squares: errors, limits, cancellation, ragged lists, numerals and parsing."""
