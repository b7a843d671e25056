"""The expression language of bidding heuristics: primitives, parser, compiler and exports."""
