"""Internal: keys. One rule, W′(f) = turn(progress(f)) · W(f), serves Animate and Turn Keys."""
