"""The general table reader: it finds a header and columns, and knows no device."""
