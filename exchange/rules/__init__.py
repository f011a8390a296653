"""The rules, a file for each. They decide, and leave the book to the cores."""
