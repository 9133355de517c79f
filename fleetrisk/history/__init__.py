"""Events → where each part has been, its counters, and what is doubtful."""
