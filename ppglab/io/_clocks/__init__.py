"""From columns of times and samples to signals, for tables, arrays and devices alike."""
