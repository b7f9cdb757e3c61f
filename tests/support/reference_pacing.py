"""The rule for blocks that keep pace with enrolment, written plainly."""

import math
from collections import defaultdict


def size(queue):
    return sum(map(len, queue))


def take(queue, least):
    taken, whole = [], size(queue)
    while len(taken) < least or len(taken) < whole / 4 or size(queue) > 8:
        taken += queue.pop(0)
    return sum(taken), len(taken)


def blocks(time, stratum, is_treated, outcome):
    """Rows of (ya, na, yb, nb), and the number of records set aside."""
    parcels = defaultdict(lambda: ([], []))
    for t, k, x, y in zip(time, stratum, is_treated, outcome, strict=True):
        parcels[t, k][int(x)].append(y)
    queues, used = defaultdict(lambda: ([], [])), defaultdict(lambda: (0, 0))
    closed, set_aside = [], 0
    for (_, k), new in sorted(parcels.items()):
        for own, other in (queues[k], queues[k][::-1]):
            if size(own) > 8 and not other and min(map(len, new)) >= 8:
                set_aside += size(own)
                own.clear()
        for queue, parcel in zip(queues[k], new, strict=True):
            queue += [parcel] * bool(parcel)
        shorter = min(map(size, queues[k]))
        if shorter >= max(1, math.floor(math.sqrt(min(used[k])) / 4)):
            (ya, na), (yb, nb) = (take(queue, shorter) for queue in queues[k])
            closed.append((ya, na, yb, nb))
            used[k] = used[k][0] + na, used[k][1] + nb
    return closed, set_aside
