"""Scenarios for dynamic pickup-and-delivery problems."""

from dataset_gen.classes import ScenarioClass, parse_classes
from dataset_gen.day_model import DayModel
from dataset_gen.files import InputError
from dataset_gen.generator import generate
from dataset_gen.instances import read_instance, read_routes
from dataset_gen.measures import dynamism, urgency
from dataset_gen.scenario import Order, Scenario, Stop
from dataset_gen.storage import read_scenario, read_scenarios, write_scenario
from dataset_gen.tables.writing import write_orders
from dataset_gen.travel_times import TravelTimes
from dataset_gen.vehicles import Vehicle

__all__ = [
    "DayModel",
    "InputError",
    "Order",
    "Scenario",
    "ScenarioClass",
    "Stop",
    "TravelTimes",
    "Vehicle",
    "dynamism",
    "generate",
    "parse_classes",
    "read_instance",
    "read_routes",
    "read_scenario",
    "read_scenarios",
    "urgency",
    "write_orders",
    "write_scenario",
]
