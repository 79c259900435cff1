"""Events, candidates, decisions and their store."""
