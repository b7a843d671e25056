"""Keep a fleet's champion fit for a stream of days, with the loop of online anticipation."""
