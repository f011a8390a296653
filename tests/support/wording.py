"""Finds the words of a parser in what is said to a user."""

import re

_PARSER_WORDS = re.compile(
    r"[Ee]xpected `|got `|Value error|at `\$|[Ii]nvalid (enum|value|decimal|RFC)|Object (missing|"
    r"contains)|JSON is malformed|Input data was truncated|Validation failed|Missing required"
)


def parser_words(sentences):
    """Those of the sentences that hold any."""
    return [sentence for sentence in sentences if _PARSER_WORDS.search(sentence)]
