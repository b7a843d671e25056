"""Maps, timelines and replays of a day."""
