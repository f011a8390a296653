"""Reading bytes and text, for every protocol: binary layouts, and what people write."""
