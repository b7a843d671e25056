"""An experiment: set-ups × seeds, as a user writes it and as its folder stores it."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from dataset_gen.faults import faults_of
from gphh._support.errors import InputError
from gphh._support.stored import read_stored, stored_text
from gphh._support.toml import read_toml
from gphh._support.validation import Model, merged, validate
from gphh.evolve.domain import Description, Domain, DomainFactory
from gphh.evolve.migration import upgraded_plan

PLAN_FILE = "experiment.json"
_VERSION = 3  # Earlier ones lack the problem, and settings that have defaults.
_FOLDER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,79}")


class _Common(Model):
    seeds: list[int] = Field(min_length=1, max_length=1000)
    references: list[str] = Field(default=[])  # Fixed policies that are drawn beside the runs.

    @field_validator("seeds")
    @classmethod
    def _seeds_differ(cls, seeds: list[int]) -> list[int]:
        if len(set(seeds)) < len(seeds) or not all(0 <= seed < 2**63 for seed in seeds):
            raise ValueError("must be different whole numbers from 0")
        return seeds

    @field_validator("setups", check_fields=False)
    @classmethod
    def _names_suit_folders(cls, setups: dict[str, Any]) -> dict[str, Any]:
        for name in setups:
            if not _FOLDER_NAME.fullmatch(name):
                raise ValueError(f"{name!r} names a folder; use only letters, digits, - and _")
        if len({name.lower() for name in setups}) < len(setups):
            raise ValueError("two names differ only in case, which some disks ignore")
        return setups


class _Sweep(Model):
    key: str = Field(pattern=r"^[a-z_]{1,30}(\.[a-z_]{1,30}){0,3}$")
    values: list[int | float] = Field(min_length=1, max_length=100)

    @field_validator("values")
    @classmethod
    def _values_differ(cls, values: list[float]) -> list[float]:
        if len({f"{value:g}" for value in values}) < len(values):
            raise ValueError("must differ within their first six digits")
        return values

    def over(self, settings: dict[str, Any], source: str) -> dict[str, dict[str, Any]]:
        """The settings with each value, by a name such as `tardiness-0_5`."""
        *tables, last = self.key.split(".")
        inner: Any = settings
        for table in tables:
            if not isinstance(inner := inner.get(table, {}), dict):
                raise InputError(
                    f"{source}: the sweep changes {self.key}, so {table} must be a table"
                )
        found = {}
        for value in self.values:
            change: dict[str, Any] = {last: value}
            for table in reversed(tables):
                change = {table: change}
            found[f"{last}-{value:g}".replace(".", "_").replace("+", "")] = merged(settings, change)
        return found


class _Written(_Common):
    settings: dict[str, Any] = Field(default={})
    setups: dict[str, dict[str, Any]] = Field(default={}, min_length=1)
    sweep: _Sweep | None = None

    def tables(self, path: Path) -> dict[str, dict[str, Any]]:
        """Each set-up's settings. A sweep makes several of each."""
        if not self.setups and self.sweep is None:
            raise InputError(f"{path}: the key 'setups' is missing; give set-ups, or a sweep")
        tables = {name: merged(self.settings, own) for name, own in self.setups.items()}
        if self.sweep is None:
            return tables
        return {
            f"{name}-{step}".lstrip("-"): table
            for name, own in (tables or {"": self.settings}).items()
            for step, table in self.sweep.over(own, str(path)).items()
        }


class Plan(_Common):
    """An experiment with every setting resolved."""

    problem: Description
    setups: dict[str, dict[str, Any]] = Field(min_length=1)

    @property
    def runs(self) -> int:
        return len(self.seeds) * len(self.setups)

    def domains(self, factory: DomainFactory, source: object) -> dict[tuple[str, int], Domain]:
        """One for each run, by set-up and seed."""
        return {
            (name, seed): factory.domain(
                factory.stored_settings(table | {"seed": seed}, source), source
            )
            for seed in self.seeds
            for name, table in self.setups.items()
        }

    def essence(self, factory: DomainFactory, source: object) -> object:
        """What is equal in two plans of one experiment, whichever release stored them."""
        setups = {
            name: factory.stored_settings(table, source) for name, table in self.setups.items()
        }
        return self.seeds, self.references, setups


def read_experiment(path: Path, factory: DomainFactory) -> Plan:
    written, domains = validate(_Written, read_toml(path), path), {}
    for name, data in written.tables(path).items():
        source = f"{path}: set-up {name}"
        if "seed" in data:
            raise InputError(f"{source}: 'seed' would be ignored; list the seeds under 'seeds'")
        domains[name] = factory.domain(factory.settings(data, source), source)
    first = next(iter(domains.values()))
    with faults_of(f"{path}: references"):
        if list(map(first.named, written.references)) and first.baseline is None:
            raise InputError("they are drawn relative to the baseline, and the problem has none")
    setups = {name: each.settings.model_dump(by_alias=True) for name, each in domains.items()}
    plan = {"seeds": written.seeds, "references": written.references, "setups": setups}
    return validate(Plan, plan | {"problem": first.description}, path)


def plan_text(plan: Plan) -> str:
    return stored_text("experiment", _VERSION, plan.model_dump())


def read_plan(folder: Path) -> Plan:
    path = folder / PLAN_FILE
    return validate(Plan, upgraded_plan(read_stored(path, "experiment", _VERSION)), path)
