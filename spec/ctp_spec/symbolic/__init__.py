"""The one engine that plays a plugin on unknowns. The prover and the search are its clients."""
