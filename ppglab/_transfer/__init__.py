"""Get verified files over a bad network. It knows nothing of particular data sets."""
