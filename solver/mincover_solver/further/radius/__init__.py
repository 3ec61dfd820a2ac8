"""The smallest radius (the p-center problem), as a search over covering problems."""
