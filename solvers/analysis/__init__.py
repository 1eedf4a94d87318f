"""Questions about a run: what one step did, what holds it back, and what other settings would do."""
