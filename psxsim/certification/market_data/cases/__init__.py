"""What a feed handler is taken through."""
