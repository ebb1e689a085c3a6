"""A brute-force scheduler in exact fractions, written from the definitions of the policies.

At every event it sorts everyone present and shares out capacity afresh. It has no heaps, groups
or tolerances, and shares no code with the simulator.
"""

from fractions import Fraction
from itertools import groupby, pairwise


def schedule(arrival, service, sojourn, policy, capacity, power=None):
    """Return attained work, departures, and the history of (time, {job: (attained, rate)}).

    `policy` is a key of `rank` below. `capacity` is the servers, a dictionary of the servers from
    each of some times on, or LLF's level.
    """
    arrival, service, sojourn = ([Fraction(x) for x in c] for c in (arrival, service, sojourn))
    deadline = [a + t for a, t in zip(arrival, sojourn, strict=True)]
    power = [Fraction(p) for p in power or [1] * len(arrival)]
    caps = capacity if isinstance(capacity, dict) else {0: capacity}
    done = [Fraction(0)] * len(arrival)
    departure = [None] * len(arrival)
    rank = {
        "EDF": lambda j: (deadline[j], arrival[j], j),
        "LCFS": lambda j: (-arrival[j], j),
        "FCFS": lambda j: (arrival[j], j),
        "LAS": lambda j: done[j],
        "LLF": lambda j: deadline[j] - now - (service[j] - done[j]),
        "capped LLF": lambda j: deadline[j] - now - (service[j] - done[j]),
        "PS": lambda j: 0,
        "SRPT": lambda j: (service[j] - done[j], arrival[j], j),
    }[policy]
    now, history = Fraction(0), []
    while True:
        present = []
        for j in range(len(arrival)):
            if arrival[j] <= now and departure[j] is None:
                if done[j] == service[j] or (policy != "LLF" and deadline[j] == now):
                    departure[j] = now
                else:
                    present.append(j)
        left = Fraction(caps[max(time for time in caps if time <= now)])
        if policy == "LLF":
            left *= sum(power[j] for j in present)
        rate = {}
        present.sort(key=rank)
        for _, group in groupby(present, key=rank):
            tied = list(group)
            wanted = sum(power[j] for j in tied)
            share = min(Fraction(1), left / wanted)
            rate.update(dict.fromkeys(tied, share))
            left -= share * wanted
        history.append((now, {j: (done[j], rate[j]) for j in present}))

        steps = [a - now for a in [*arrival, *caps] if a > now]
        steps += [(service[j] - done[j]) / rate[j] for j in present if rate[j]]
        if policy != "LLF":
            steps += [deadline[j] - now for j in present]
        if policy in ("LAS", "LLF", "capped LLF"):
            for i, j in pairwise(present):
                if rate[i] > rate[j]:
                    steps.append((rank(j) - rank(i)) / (rate[i] - rate[j]))
        if not steps:
            return [float(x) for x in done], [float(x) for x in departure], history
        step = min(steps)
        for j in present:
            done[j] += rate[j] * step
        now += step
