"""Checkpoints and experiments of versions 1 and 2, which name no problem since there was one."""

from typing import Any

FIRST_PROBLEM: dict[str, Any] = {
    "name": "fleet",
    "is_built_in": True,
    "domain": "fleet",
    "signature": {"trees": {"bid": []}},
}
_PARTS = ("travel_time", "tardiness", "over_time")


def upgraded_checkpoint(state: Any) -> Any:
    """A state of any version as the present one. A malformed one is left for validation."""
    if not isinstance(state, dict) or "problem" in state:
        return state
    try:
        state["problem"] = FIRST_PROBLEM | {"data": state.pop("days_digest", "")}
        for row in state["history"]:
            row["best_parts"] = {part: row.pop(f"best_{part}") for part in _PARTS}
        if ending := state.get("ending"):
            trained = state["settings"]["rules"]
            ending["rules"] = {
                key: value for key, value in ending["rules"].items() if value != trained[key]
            }
    except (KeyError, TypeError, AttributeError):
        pass
    return state
