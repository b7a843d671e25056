"""Evolve dispatching heuristics for dynamic pickup-and-delivery fleets.

The names in `__all__` are the public API; the submodules are private. Each name is imported when
it is first used, so that the command line starts without Numba, Dask or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gphh._support.errors import ClusterError, InputError
    from gphh.analysis.convergence import plot_convergence
    from gphh.analysis.inference import Comparison
    from gphh.compute import Compute, write_certificates
    from gphh.evolve.estimate import Estimate, estimate_experiment
    from gphh.evolve.experiment import Experiment, resume_experiment, run_experiment
    from gphh.evolve.run import Run
    from gphh.evolve.settings import Settings, load_settings
    from gphh.evolve.training import Progress, load_run, resume, train
    from gphh.fleet.adapt.adapting import Adaptation, adapt_champion
    from gphh.fleet.adapt.files import days_from_files
    from gphh.fleet.adapt.orders import days_from_orders
    from gphh.fleet.adapt.settings import AdaptSettings
    from gphh.fleet.adapt.store import Contest
    from gphh.fleet.champion_file import save_policy
    from gphh.fleet.checker import check_trace
    from gphh.fleet.cluster_check import WorkerCheck, check_cluster
    from gphh.fleet.comparison import Report, compare
    from gphh.fleet.conditions import Conditions, RealTime
    from gphh.fleet.evaluation import evaluate
    from gphh.fleet.explanation import Explanation, explain
    from gphh.fleet.given_routes import RouteCost, cost_routes
    from gphh.fleet.live.dispatcher import Dispatcher
    from gphh.fleet.live.updates import Route, Update, Visit
    from gphh.fleet.pictures.plots import plot_routes, plot_scenario, plot_timeline, write_replay
    from gphh.fleet.policy import Policy
    from gphh.fleet.policy_files import load_policies, load_policy
    from gphh.fleet.result import Result
    from gphh.fleet.rules import Rules
    from gphh.fleet.scenarios.generation import generate_files
    from gphh.fleet.scenarios.importing import Imported, ImportOptions, import_file
    from gphh.fleet.scenarios.inspection import Inspection, inspect_scenario
    from gphh.fleet.simulation import simulate, trace
    from gphh.trees.exports import export
    from gphh.trees.expression import Heuristic
    from gphh.trees.graph import simplify

_MODULES = {
    "fleet.adapt.adapting": ("Adaptation", "adapt_champion"),
    "fleet.adapt.files": ("days_from_files",),
    "fleet.adapt.orders": ("days_from_orders",),
    "fleet.adapt.settings": ("AdaptSettings",),
    "fleet.adapt.store": ("Contest",),
    "fleet.checker": ("check_trace",),
    "analysis.convergence": ("plot_convergence",),
    "analysis.inference": ("Comparison",),
    "fleet.pictures.plots": ("plot_routes", "plot_scenario", "plot_timeline", "write_replay"),
    "compute": ("Compute", "write_certificates"),
    "fleet.live.dispatcher": ("Dispatcher",),
    "fleet.live.updates": ("Route", "Update", "Visit"),
    "_support.errors": ("ClusterError", "InputError"),
    "evolve.estimate": ("Estimate", "estimate_experiment"),
    "evolve.experiment": ("Experiment", "resume_experiment", "run_experiment"),
    "evolve.run": ("Run",),
    "evolve.settings": ("Settings", "load_settings"),
    "evolve.training": ("Progress", "load_run", "resume", "train"),
    "fleet.champion_file": ("save_policy",),
    "fleet.conditions": ("Conditions", "RealTime"),
    "fleet.given_routes": ("RouteCost", "cost_routes"),
    "fleet.policy": ("Policy",),
    "fleet.policy_files": ("load_policies", "load_policy"),
    "fleet.result": ("Result",),
    "fleet.rules": ("Rules",),
    "fleet.simulation": ("simulate", "trace"),
    "trees.exports": ("export",),
    "trees.expression": ("Heuristic",),
    "trees.graph": ("simplify",),
    "fleet.cluster_check": ("WorkerCheck", "check_cluster"),
    "fleet.comparison": ("Report", "compare"),
    "fleet.evaluation": ("evaluate",),
    "fleet.explanation": ("Explanation", "explain"),
    "fleet.scenarios.generation": ("generate_files",),
    "fleet.scenarios.importing": ("ImportOptions", "Imported", "import_file"),
    "fleet.scenarios.inspection": ("Inspection", "inspect_scenario"),
}

__all__ = [
    "AdaptSettings",
    "Adaptation",
    "ClusterError",
    "Comparison",
    "Compute",
    "Conditions",
    "Contest",
    "Dispatcher",
    "Estimate",
    "Experiment",
    "Explanation",
    "Heuristic",
    "ImportOptions",
    "Imported",
    "InputError",
    "Inspection",
    "Policy",
    "Progress",
    "RealTime",
    "Report",
    "Result",
    "Route",
    "RouteCost",
    "Rules",
    "Run",
    "Settings",
    "Update",
    "Visit",
    "WorkerCheck",
    "adapt_champion",
    "check_cluster",
    "check_trace",
    "compare",
    "cost_routes",
    "days_from_files",
    "days_from_orders",
    "estimate_experiment",
    "evaluate",
    "explain",
    "export",
    "generate_files",
    "import_file",
    "inspect_scenario",
    "load_policies",
    "load_policy",
    "load_run",
    "load_settings",
    "plot_convergence",
    "plot_routes",
    "plot_scenario",
    "plot_timeline",
    "resume",
    "resume_experiment",
    "run_experiment",
    "save_policy",
    "simplify",
    "simulate",
    "trace",
    "train",
    "write_certificates",
    "write_replay",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"gphh.{module}"), name)
        raise AttributeError(f"module 'gphh' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
