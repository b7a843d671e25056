"""A simulated day as the messages that a real fleet would have sent."""

import math

from gphh import Conditions, trace


def simulated(policy, scenario, seed=0):
    """The day's messages in order of time, and each vehicle's services."""
    events = trace(policy, scenario, conditions=Conditions(seed=seed, cut=False))
    served = events[events["kind"].isin(["pickup", "delivery"])]
    messages, services = [], {}
    for row in served.itertuples():
        vehicle = scenario.all_vehicles()[row.vehicle].id or row.vehicle
        order, time = str(row.order), int(row.end)
        services.setdefault(vehicle, []).append((order, row.kind, int(row.start)))
        messages.append({"type": "done", "time": time, "order": order, "stop": row.kind})
        messages.append(
            {"type": "position", "time": time, "vehicle": vehicle, "x": row.x, "y": row.y}
        )
    for number, order in enumerate(scenario.orders):
        stops = {"pickup": order.pickup._asdict(), "delivery": order.delivery._asdict()}
        time = math.ceil(order.announce / 250) * 250
        messages.append({"type": "order", "time": time, "id": number, "load": order.load, **stops})
    return sorted(messages, key=lambda message: message["time"]), services
