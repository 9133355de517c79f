"""Events → part histories → risk, limits and the due list, computed in partitions."""
