"""The stages of the default pulse detector: trace, polarity, upstrokes, landmarks, quality."""
