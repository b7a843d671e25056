"""An experiment: set-ups × seeds, as a user writes it and as its folder stores it."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from gphh._support.errors import InputError
from gphh._support.stored import read_stored, stored_text
from gphh._support.toml import read_toml
from gphh._support.validation import Model, merged, validate
from gphh.evolve.settings import Settings, settings_from
from gphh.fleet.builtin import builtin_policy

PLAN_FILE = "experiment.json"
_VERSION = 2  # Version 1 lacks only settings that have defaults.
_FOLDER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")


class _Common(Model):
    seeds: list[int] = Field(min_length=1, max_length=1000)
    references: list[str] = Field(default=[])  # Built-in heuristics that are drawn beside the runs.

    @field_validator("seeds")
    @classmethod
    def _seeds_differ(cls, seeds: list[int]) -> list[int]:
        if len(set(seeds)) < len(seeds) or not all(0 <= seed < 2**63 for seed in seeds):
            raise ValueError("must be different whole numbers from 0")
        return seeds

    @field_validator("references")
    @classmethod
    def _references_exist(cls, names: list[str]) -> list[str]:
        for name in names:
            if not name.startswith("insertion") or builtin_policy(name) is None:
                raise ValueError(f"{name!r} is not a form of insertion, such as insertion-1:2")
        return names

    @field_validator("setups", check_fields=False)
    @classmethod
    def _names_suit_folders(cls, setups: dict[str, Any]) -> dict[str, Any]:
        for name in setups:
            if not _FOLDER_NAME.fullmatch(name):
                raise ValueError(f"{name!r} names a folder; use only letters, digits, - and _")
        if len({name.lower() for name in setups}) < len(setups):
            raise ValueError("two names differ only in case, which some disks ignore")
        return setups


class _Written(_Common):
    settings: dict[str, Any] = Field(default={})
    setups: dict[str, dict[str, Any]] = Field(min_length=1)


class Plan(_Common):
    """An experiment with every setting resolved."""

    setups: dict[str, Settings] = Field(min_length=1)

    def runs(self) -> dict[tuple[str, int], Settings]:
        return {
            (name, seed): settings.model_copy(update={"seed": seed})
            for seed in self.seeds
            for name, settings in self.setups.items()
        }


def read_experiment(path: Path) -> Plan:
    written = validate(_Written, read_toml(path), path)
    setups = {}
    for name, changes in written.setups.items():
        data, source = merged(written.settings, changes), f"{path}: set-up {name}"
        if "seed" in data:
            raise InputError(f"{source}: 'seed' would be ignored; list the seeds under 'seeds'")
        setups[name] = settings_from(data, source)
    return Plan(seeds=written.seeds, references=written.references, setups=setups)


def plan_text(plan: Plan) -> str:
    return stored_text("experiment", _VERSION, plan.model_dump(by_alias=True))


def read_plan(folder: Path) -> Plan:
    path = folder / PLAN_FILE
    return validate(Plan, read_stored(path, "experiment", _VERSION), path)
