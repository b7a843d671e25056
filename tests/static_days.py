"""Days whose orders are all known at the start, and two independent ways to solve them."""

import math
from dataclasses import replace
from functools import cache
from itertools import product

from dataset_gen import generate
from tests.oracle import MINUTE, Oracle


def static_day(seed, orders, vehicles):
    """Orders that came one after another, so that they compete for the vehicles."""
    scenario = generate("50-20-1", seed, stream="validation")
    known = tuple(order._replace(announce=0) for order in scenario.orders[-orders:])
    return replace(scenario, orders=known, vehicles=vehicles)


def route_cost(oracle, route):
    return oracle.cost(oracle.vehicles[0], route) / MINUTE


def brute_force(scenario):
    oracle = Oracle("0", scenario)

    def routes(waiting, on_board):
        if not waiting and not on_board:
            yield []
        for order in waiting:
            yield from (
                [2 * order, *rest] for rest in routes(waiting - {order}, on_board | {order})
            )
        for order in on_board:
            yield from ([2 * order + 1, *rest] for rest in routes(waiting, on_board - {order}))

    @cache
    def best(orders):
        return min(route_cost(oracle, route) for route in routes(orders, frozenset()))

    fleet = range(scenario.vehicles)
    return min(
        sum(best(frozenset(k for k, owner in enumerate(owners) if owner == v)) for v in fleet)
        for owners in product(fleet, repeat=len(scenario.orders))
    )


def ortools_cost(scenario, milliseconds):
    """What OR-Tools' guided local search finds in that time, costed by the oracle."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    oracle = Oracle("0", scenario)
    places = [*oracle.stops, oracle.depot(oracle.vehicles[0])]
    nodes = pywrapcp.RoutingIndexManager(len(places), scenario.vehicles, len(places) - 1)
    model = pywrapcp.RoutingModel(nodes)
    drives = [[math.ceil(oracle.drive(oracle.vehicles[0], a, b)) for b in places] for a in places]
    spans = [[a.service + drive for drive in row] for a, row in zip(places, drives, strict=True)]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(drives))
    model.AddDimension(model.RegisterTransitMatrix(spans), 10**8, 10**8, True, "time")
    clock = model.GetDimensionOrDie("time")
    for node, stop in enumerate(oracle.stops):
        index = nodes.NodeToIndex(node)
        clock.CumulVar(index).SetMin(stop.open)
        clock.SetCumulVarSoftUpperBound(index, stop.close - stop.service, 1)
        if node % 2:
            pickup = nodes.NodeToIndex(node - 1)
            model.AddPickupAndDelivery(pickup, index)
            model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(index))
            model.solver().Add(clock.CumulVar(pickup) <= clock.CumulVar(index))
    for vehicle in range(scenario.vehicles):
        clock.SetCumulVarSoftUpperBound(model.End(vehicle), scenario.day, 1)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    if milliseconds is None:
        search.solution_limit = 600  # Repeatable, unlike a time.
    else:
        search.time_limit.FromMilliseconds(round(milliseconds))
    solution = model.SolveWithParameters(search)
    if solution is None:
        return math.inf
    total = 0.0
    for vehicle in range(scenario.vehicles):
        route, index = [], solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            route.append(nodes.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
        total += route_cost(oracle, route)
    return total
