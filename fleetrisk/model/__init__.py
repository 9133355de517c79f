"""The one definition of the catalogue and the records."""
