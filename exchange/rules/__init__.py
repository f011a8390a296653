"""The rules, a file for each. They decide, and change nothing on the book."""
