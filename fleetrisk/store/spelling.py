"""When two spellings of a name may be one. Ingest and the assessment must agree on that."""

from fleetrisk.sql import Scripts

SPELLING = Scripts(__file__, "spelling.sql")
