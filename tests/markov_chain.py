"""The model's Markov chain, solved by brute force. It shares no code with the product."""

import itertools

import numpy as np


def requests(network, fares):
    """D_ij, straight from the definitions of the two demand rules."""
    size, limit = len(network.ids), network.limit_price
    base = network.base_price
    base = np.full((size, size), base) if isinstance(base, float) else base.matrix(size)
    kept = network.routing * (limit - fares) / (limit - base)
    if network.demand_rule == "route":
        return network.request_rates[:, None] * kept
    rates = network.request_rates * (limit - fares.mean(axis=1)) / (limit - base.mean(axis=1))
    return rates[:, None] * kept / kept.sum(axis=1, keepdims=True)


def by_stock(table):
    """Return the fares of a table by stock. An empty station shows the price of its last bike."""
    size, width = np.shape(table)
    return lambda stocks: np.tile(table[range(size), np.clip(stocks, 1, width) - 1], (size, 1)).T


def solve_chain(network, fares):
    """Return the long-run figures, from a state for every placing of the bikes.

    ``fares`` is the price of every route, or a function that gives those from the stocks.
    """
    size, bikes = len(network.ids), network.bikes
    moves = np.outer(network.removals, network.deliveries / (network.deliveries.sum() or 1))
    nodes = size + size * size
    states = [
        tuple(np.bincount(places, minlength=nodes))
        for places in itertools.combinations_with_replacement(range(nodes), bikes)
    ]
    index = {state: number for number, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))

    def add(state, source, target, rate):
        if state[source] > 0:
            after = list(state)
            after[source] -= 1
            after[target] += 1
            generator[index[state], index[tuple(after)]] += rate
            generator[index[state], index[state]] -= rate

    counts = np.array(states)
    charged = np.array([fares(count[:size]) if callable(fares) else fares for count in counts])
    demand = np.array([requests(network, prices) for prices in charged])
    for state, i, j in itertools.product(states, range(size), range(size)):
        route = size + i * size + j
        add(state, i, route, demand[index[state], i, j])
        add(state, route, j, state[route] / network.ride_times[i, j])
        add(state, i, j, moves[i, j])

    generator[:, 0] = 1
    chances = np.linalg.solve(generator.T, np.eye(len(states))[0])
    stocked = counts[:, :size] > 0
    availability = chances @ stocked
    revenue = chances @ (stocked * (demand * charged).sum(axis=2)).sum(axis=1)
    return {
        "availability": availability,
        "parked": chances @ counts[:, :size],
        "riding": (chances @ counts[:, size:]).reshape(size, size),
        "accepted": chances @ (stocked * demand.sum(axis=2)).sum(axis=1),
        "rejected": chances @ (~stocked * demand.sum(axis=2)).sum(axis=1),
        "revenue": revenue,
        "moves": availability @ moves.sum(axis=1),
        "profit": revenue - network.move_cost * availability @ moves.sum(axis=1),
        "distributions": [np.bincount(counts[:, i], chances, bikes + 1) for i in range(size)],
    }
