"""Pack parcels into the fewest vans, by column generation with `method="lp"`.

An element is a parcel, and a set is a load that fits in one van. There are too many loads to list,
so the LP's duals put a price on each parcel, and a knapsack finds the load that is worth the most.
The LP's primal values then say which loads to start the packing from.
"""

import math
import random

from mincover import Instance, solve

CAPACITY = 100


def most_valuable_load(weights, prices):
    """The knapsack, by dynamic programming over the room in the van."""
    best = [(0.0, ())] * (CAPACITY + 1)
    for parcel, weight in weights.items():
        for room in range(CAPACITY, weight - 1, -1):
            value, load = best[room - weight]
            if value + prices[parcel] > best[room][0]:
                best[room] = (value + prices[parcel], (*load, parcel))
    return best[CAPACITY]


def main():
    chance = random.Random(1)
    weights = {f"P{number + 1}": chance.randint(18, 62) for number in range(30)}
    loads = [(parcel,) for parcel in weights]
    while True:
        instance = Instance.from_sets(dict(enumerate(loads)))
        relaxed = solve(instance, method="lp")
        certificate = relaxed.certificate()
        prices = dict(zip(certificate.elements, certificate.multipliers, strict=True))
        value, load = most_valuable_load(weights, prices)
        if value <= 1 + 1e-6:  # No load is worth more than its van: the LP is optimal over all.
            break
        loads.append(load)

    # Dividing by the best value makes the prices feasible for every load, listed or not.
    at_least = math.ceil(sum(prices.values()) / max(value, 1) - 1e-9)
    print(f"The LP is {certificate.bound:.3f} with {len(loads)} loads: at least {at_least} vans.")

    shares = relaxed.primal_values
    mostly_used = [number for number, share in shares.items() if share > 0.5]
    print(f"It uses {len(shares)} loads, whose shares add up to {sum(shares.values()):.3f}.")

    # This solve's own bound holds only for the listed loads, so `at_least` is the one to quote.
    result = solve(instance, initial_cover=mostly_used, time_limit=5)
    print(f"Packed into {result.cost:g} vans:")
    packed = set()
    for number in result.sets:
        load = [parcel for parcel in loads[number] if parcel not in packed]
        packed.update(load)
        print(f"  {sum(weights[parcel] for parcel in load):3} kg  {' '.join(load)}")


if __name__ == "__main__":
    main()
