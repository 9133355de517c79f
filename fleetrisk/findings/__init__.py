"""Everything that an assessment can find, and the words for it."""
