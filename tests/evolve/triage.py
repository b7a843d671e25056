"""A problem with two trees and a number, which knows nothing of gphh."""

import random
from typing import ClassVar


class Triage:
    """One server. `admit` above the `bar` turns a job away, and `rank` orders the rest."""

    trees: ClassVar = {"admit": ("size", "backlog"), "rank": ("size", "weight", "waited")}
    numbers: ClassVar = {"bar": (0.0, 50.0)}
    baseline: ClassVar = {"admit": "0", "rank": "(neg waited)", "bar": 10}

    def instance(self, seed):
        draw = random.Random(seed)
        return [(5 * n + draw.random(), draw.uniform(1, 12), draw.uniform(1, 4)) for n in range(25)]

    def cost(self, trees, jobs):
        now, total, queue = 0.0, 0.0, []
        while jobs or queue:
            while jobs and (jobs[0][0] <= now or not queue):
                job = jobs.pop(0)
                now, backlog = max(now, job[0]), sum(each[1] for each in queue)
                if trees["admit"](size=job[1], backlog=backlog) > trees["bar"]:
                    total += 60
                else:
                    queue.append(job)
            if queue:
                rank = trees["rank"]
                job = min(queue, key=lambda j: rank(size=j[1], weight=j[2], waited=now - j[0]))
                queue.remove(job)
                now += job[1]
                total += job[2] * (now - job[0])
        return total
