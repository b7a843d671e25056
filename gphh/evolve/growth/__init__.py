"""The method `growth`: trees grow term by term, and an evolution strategy weighs the terms."""
