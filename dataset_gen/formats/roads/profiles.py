"""Which of OpenStreetMap's ways a car, a bicycle or a walker may take, and how fast."""

import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "use_sidepath"}
_OPEN = {"yes", "designated", "permissive", "destination", "delivery", "customers"}
_FORWARD, _BACKWARD = ("yes", "true", "1"), ("-1", "reverse")
_LIMIT = re.compile(r"([0-9]{1,3}(?:\.[0-9]+)?) ?(mph|knots|km/h)?")
_ZONE = re.compile(r"[a-z]{2}:zone:?([0-9]{1,3})")
_KM_AN_HOUR = {None: 1.0, "km/h": 1.0, "mph": 1.609344, "knots": 1.852}
_NAMED_LIMITS = {"walk": 6.0, "living_street": 10.0, "urban": 50.0, "rural": 80.0}
_WALKING = 5.0

_MOTOR_ROADS = {"motorway": 100.0, "motorway_link": 60.0, "trunk": 80.0, "trunk_link": 50.0}
_STREETS = {
    "primary": 50.0,
    "primary_link": 40.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 40.0,
    "tertiary_link": 30.0,
    "unclassified": 30.0,
    "residential": 30.0,
    "road": 30.0,
    "service": 15.0,
    "living_street": 10.0,
}
_PATHS = ("cycleway", "path", "track")
_FOOTWAYS = ("footway", "pedestrian", "steps", "corridor", "platform", "bridleway")
_BARRIERS_FOR_ALL = frozenset({"wall", "fence"})
_BARRIERS_FOR_BICYCLES = _BARRIERS_FOR_ALL | {"stile", "turnstile", "kissing_gate"}
_BARRIERS_FOR_CARS = _BARRIERS_FOR_BICYCLES | {
    *("bollard", "block", "chain", "cycle_barrier", "jersey_barrier", "bus_trap", "planter")
}


class Profile(NamedTuple):
    """A way of travelling. Speeds are km/h.

    Attributes:
        keys: The tags that grant or deny it access, from the most specific to the most general.
        roads: The kinds of way that are open to it, with the speed where no limit is tagged.
        if_allowed: Those that are open only where a tag of its own says so.
        barriers: The kinds that stop it, unless such a tag lets it through.
        top: Its speed where nothing limits it.
        usual: The scenario's speed, at which the travel times hold.
    """

    keys: tuple[str, ...]
    roads: Mapping[str, float]
    if_allowed: Mapping[str, float]
    barriers: frozenset[str]
    top: float
    usual: float

    def speeds(self, tags: Tags, top: float) -> tuple[float, float]:
        """Along a way and against it; 0 where that is not allowed."""
        kind, access = tags.get("highway", ""), self._access(tags)
        usual = self.roads.get(kind) or (self.if_allowed.get(kind) if access else None)
        is_for_motors = tags.get("motorroad") == "yes" and "motorcar" not in self.keys
        if usual is None or access is False or (is_for_motors and not access):
            return 0.0, 0.0
        if tags.get("area") == "yes" and "foot" not in self.keys:
            return 0.0, 0.0
        forward, backward = (
            min(top, _limit(tags.get(f"maxspeed:{side}") or tags.get("maxspeed", "")) or usual)
            for side in ("forward", "backward")
        )
        if any(tags.get(key) == "dismount" for key in self.keys):
            forward = backward = min(top, _WALKING)
        one_way = self._one_way(tags)
        if one_way == "reversible":  # Its direction depends on the hour.
            return 0.0, 0.0
        return forward * (one_way not in _BACKWARD), backward * (one_way not in _FORWARD)

    def is_stopped_by(self, tags: Tags) -> bool:
        """Whether a node with a barrier cannot be passed."""
        access = self._access(tags)
        return access is False or (not access and tags.get("barrier") in self.barriers)

    def _access(self, tags: Tags) -> bool | None:
        """True only if a tag for this way of travelling allows it; None if no tag settles it."""
        for key in self.keys:
            if values := set(filter(None, map(str.strip, tags.get(key, "").split(";")))):
                if values & _OPEN:
                    return None if key == "access" else True
                if values & _CLOSED:
                    return False
        return None

    def _one_way(self, tags: Tags) -> str:
        for key in self.keys[:-1]:
            if own := tags.get(f"oneway:{key}"):
                return own
        lanes = (tags.get(f"cycleway{side}", "") for side in ("", ":left", ":right"))
        has_own_lane = "bicycle" in self.keys and any(n.startswith("opposite") for n in lanes)
        if "foot" in self.keys or has_own_lane:
            return "no"
        is_ring = tags.get("junction") in ("roundabout", "circular")
        return tags.get("oneway", "yes" if is_ring or tags["highway"] == "motorway" else "no")


def allows_stopping(tags: Tags) -> bool:
    """No door is on a motorway or in a tunnel, however near they pass."""
    return not tags.get("highway", "").startswith("motorway") and tags.get("tunnel") != "yes"


def _limit(text: str) -> float | None:
    text = text.lower().split(";")[0].strip()
    if number := _LIMIT.fullmatch(text):
        return float(number[1]) * _KM_AN_HOUR[number[2]]
    if zone := _ZONE.fullmatch(text):
        return float(zone[1])
    return _NAMED_LIMITS.get(text.rpartition(":")[2])


def _unlimited(*kinds: str) -> dict[str, float]:
    return dict.fromkeys(kinds, float("inf"))


PROFILES = {
    "car": Profile(
        keys=("motorcar", "motor_vehicle", "vehicle", "access"),
        roads=_MOTOR_ROADS | _STREETS,
        if_allowed={"track": 15.0, "pedestrian": _WALKING},
        barriers=_BARRIERS_FOR_CARS,
        top=130.0,
        usual=30.0,
    ),
    "bicycle": Profile(
        keys=("bicycle", "vehicle", "access"),
        roads=_unlimited("trunk", "trunk_link", *_STREETS, *_PATHS),
        if_allowed=_unlimited("footway", "pedestrian", "bridleway"),
        barriers=_BARRIERS_FOR_BICYCLES,
        top=15.0,
        usual=15.0,
    ),
    "foot": Profile(
        keys=("foot", "access"),
        roads=_unlimited("trunk", "trunk_link", *_STREETS, *_PATHS, *_FOOTWAYS),
        if_allowed={},
        barriers=_BARRIERS_FOR_ALL,
        top=_WALKING,
        usual=_WALKING,
    ),
}
