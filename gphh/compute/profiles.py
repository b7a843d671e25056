"""Cluster profiles: TOML files that say which workers to launch. See `cluster/README.md`."""

import sys
import tomllib
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from dataset_gen.files import read_text
from gphh.errors import InputError

SHORTEST_WALLTIME_SECONDS = 300

# Each pattern with what it asks for in plain words. None lets text begin with a dash or span
# lines, where it could become an option or a command.
_LINE = r"^[^\x00-\x1f]+$"
_NAME = r"^[A-Za-z0-9_][A-Za-z0-9_.,@:/+-]*$"
_HOST = r"^[A-Za-z0-9_:][A-Za-z0-9_.@:-]*$"
_MEMORY = r"^[1-9][0-9]* ?[MGT]i?B$"
_WALLTIME = r"^[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]$"
_QUANTITY = r"^[1-9][0-9]*[MG]i?$"
_MEANINGS = {
    _LINE: "one line of text",
    _NAME: "a name without spaces or quotes",
    _HOST: "a host's name or address",
    _MEMORY: 'an amount such as "16GB"',
    _WALLTIME: 'hours, minutes and seconds, such as "04:00:00"',
    _QUANTITY: 'an amount such as "1Gi"',
}
Line = Annotated[str, Field(pattern=_LINE)]
Name = Annotated[str, Field(pattern=_NAME)]
Host = Annotated[str, Field(pattern=_HOST)]
Count = Annotated[int, Field(ge=1)]


class _Profile(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class NearbyProfile(_Profile):
    """Workers elsewhere, and their scheduler on this machine."""

    host: Host | None = None
    port: Annotated[int, Field(ge=0, le=65535)] = 0
    python: Line = sys.executable
    setup: list[Line] = []
    cache: Line | None = None


class QueueProfile(NearbyProfile):
    """Jobs in a batch queue."""

    kind: Literal["slurm", "pbs"]
    jobs: Count
    cores: Count
    memory: Annotated[str, Field(pattern=_MEMORY)]
    walltime: Annotated[str, Field(pattern=_WALLTIME)]
    queue: Name | None = None
    account: Name | None = None
    directives: list[Line] = []
    interface: Name | None = None
    folder: Line | None = None
    poll: Annotated[float, Field(ge=0.1, le=3600)] = 30.0

    @property
    def walltime_seconds(self) -> int:
        hours, minutes, seconds = map(int, self.walltime.split(":"))
        return 3600 * hours + 60 * minutes + seconds

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.walltime_seconds < SHORTEST_WALLTIME_SECONDS:
            raise ValueError("walltime: must be at least 00:05:00, since workers compile first")
        if self.host and self.interface:
            raise ValueError("host and interface each choose the network; give only one")
        return self


class SshProfile(NearbyProfile):
    """Machines that accept an SSH key."""

    kind: Literal["ssh"]
    hosts: Annotated[list[Host], Field(min_length=1)]
    cores: Count | None = None
    options: list[Line] = []


class KubernetesProfile(_Profile):
    """Pods, for the scheduler too."""

    kind: Literal["kubernetes"]
    image: Name
    workers: Count
    memory: Annotated[str, Field(pattern=_QUANTITY)] = "1Gi"
    namespace: Name | None = None
    context: Name | None = None
    pull_secret: Name | None = None


Profile = QueueProfile | SshProfile | KubernetesProfile
_KINDS: dict[str, type[Profile]] = {
    "slurm": QueueProfile,
    "pbs": QueueProfile,
    "ssh": SshProfile,
    "kubernetes": KubernetesProfile,
}


def shipped_profiles() -> dict[str, Path]:
    """The profiles that come with gphh, by name."""
    here = Path(__file__).resolve().parent
    in_wheel = here / "shipped"
    folder = in_wheel if in_wheel.is_dir() else here.parents[1] / "cluster"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_profile(cluster: str | Path) -> Profile:
    """The checked profile of that name, or in that file."""
    shipped = shipped_profiles()
    path = shipped.get(str(cluster), Path(cluster))
    if not path.suffix and not path.exists():
        raise InputError(
            f"cluster {cluster}: no such profile; name a TOML file or one of {', '.join(shipped)}"
        )
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    model = _KINDS.get(str(table.get("kind")))
    if model is None:
        raise InputError(f"{path}: kind: must be one of {', '.join(_KINDS)}")
    try:
        return model.model_validate(table)
    except ValidationError as error:
        cure = "; copy this file, fill it in and name the copy" * (str(cluster) in shipped)
        raise InputError(f"{path}: {_complaint(error, model)}{cure}") from None


def _complaint(error: ValidationError, model: type[Profile]) -> str:
    # A misspelt key also makes its right spelling go missing, so it comes first.
    problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    key = ", entry ".join(str(at + 1) if isinstance(at, int) else at for at in problem["loc"])
    match problem["type"]:
        case "extra_forbidden":
            return f"{key}: unknown key; the keys are {', '.join(sorted(model.model_fields))}"
        case "missing" | "too_short":
            return f"{key}: must be given"
        case "value_error":
            return str(problem["ctx"]["error"])
        case "string_pattern_mismatch":
            expected = f"must be {_MEANINGS[problem['ctx']['pattern']]}"
        case _:
            expected = problem["msg"].replace("Input should", "must")
    return f"{key}: {expected}, not {problem['input']!r}"
