"""Results on disk: saved plans, exported models, and writing that is atomic."""
