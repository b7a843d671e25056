"""Checkpoints and experiments of versions 1 and 2, which name no problem since there was one."""

from contextlib import suppress
from typing import Any

_FIRST_PROBLEM: dict[str, Any] = {
    "name": "fleet",
    "is_built_in": True,
    "domain": "fleet",
    "signature": {"trees": {"bid": []}},
}
_MALFORMED = (KeyError, TypeError, AttributeError)
_PARTS = ("travel_time", "tardiness", "over_time")


def upgraded_checkpoint(state: Any) -> Any:
    """A state of any version as the present one. A malformed one is left for validation."""
    if not isinstance(state, dict) or "problem" in state:
        return state
    with suppress(*_MALFORMED):
        state["problem"] = _FIRST_PROBLEM | {"data": state.pop("days_digest", "")}
        _upgrade_settings(state["settings"])
        for row in state["history"]:
            row["best_parts"] = {part: row.pop(f"best_{part}") for part in _PARTS}
        if ending := state.get("ending"):
            trained = state["settings"]["rules"]
            ending["rules"] = {
                key: value for key, value in ending["rules"].items() if value != trained[key]
            }
    return state


def upgraded_plan(plan: dict[str, Any]) -> dict[str, Any]:
    """Likewise for an experiment."""
    if "problem" in plan:
        return plan
    with suppress(*_MALFORMED):
        for settings in plan["setups"].values():
            _upgrade_settings(settings)
    return plan | {"problem": _FIRST_PROBLEM}


def _upgrade_settings(settings: dict[str, Any]) -> None:
    """A run like the paper's must stay exactly that."""
    settings["fallback"] = settings["sampling"] != "full"
