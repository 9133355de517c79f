"""Published runs: the questions that reports and pages put to them."""
