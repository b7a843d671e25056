"""Small OpenStreetMap files, and invented orders."""

import random
from datetime import datetime, timedelta

import osmium
from osmium.osm.mutable import Node, Way


def write_map(path, nodes, ways, node_tags=None):
    """`nodes` gives each id a latitude and longitude, and `ways` are pairs of node ids and tags."""
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for number, (latitude, longitude) in sorted(nodes.items()):
            tags = (node_tags or {}).get(number, {})
            writer.add_node(Node(id=number, location=(longitude, latitude), tags=tags))
        for number, (members, tags) in enumerate(ways, start=1):
            writer.add_way(Way(id=number, nodes=members, tags=tags))
    return path


def helsinki_log(days, orders_a_day):
    """Lunches from six kitchens in the centre of Helsinki, between 11:00 and 14:00."""
    rng = random.Random(1)

    def place():
        return f"{rng.uniform(60.1655, 60.1745):.5f},{rng.uniform(24.9365, 24.9525):.5f}"

    kitchens, rows = (
        [place() for _ in range(6)],
        ["order_id,created_at,from_lat,from_lng,to_lat,to_lng"],
    )
    for day in range(days):
        for number in range(orders_a_day):
            time = datetime(2024, 5, 6 + day, 11) + timedelta(seconds=rng.randrange(3 * 3600))
            rows.append(f"L{day}-{number},{time},{rng.choice(kitchens)},{place()}")
    return "\n".join(rows) + "\n"
