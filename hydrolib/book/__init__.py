"""Run the chapters, build the book, and compare results with the published ones."""
