"""Build the book's pages."""
