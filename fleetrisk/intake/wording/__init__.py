"""What the trade's words mean: in remarks, verdicts, actions and workscopes."""
