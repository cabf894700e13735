"""The paper's Algorithm 1, and its primal recovery."""

from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.answer import Stopwatch
from baylight.optimizers.parking.board import Board
from baylight.optimizers.parking.operator import Operator, whole_bound
from baylight.optimizers.parking.problem import Problem
from baylight.optimizers.parking.search import PROMISED_GAP, Search
from baylight.optimizers.parking.vehicles import Plans, respond

VehiclesSide = Callable[[Floats], tuple[Plans, Floats]]
"""Prices in; each vehicle's plan and its worth out."""

MOST_ITERATIONS = 300
_ITERATIONS_BETWEEN_RECOVERIES = 10


def negotiate(operator: Operator, vehicles: VehiclesSide) -> Iterator[tuple[Plans, float]]:
    """Each iteration's plans and their total worth, for as long as the caller asks."""
    while True:
        prices = operator.prices
        plans, worth = vehicles(prices)
        operator.update(plans.load(len(prices)), float(worth.sum()))
        yield plans, float(worth.sum())


def solve_dual(search: Search) -> None:
    """Stops on the gap, since (19) also fires when the step has merely shrunk."""
    problem, watch = search.problem, search.watch
    operator = Operator(problem.capacity, problem.demand)
    for plans, _ in negotiate(operator, partial(respond, problem)):
        search.bound = min(search.bound, whole_bound(operator.bound))
        if operator.iteration % _ITERATIONS_BETWEEN_RECOVERIES == 1:
            search.offer(recover(problem, plans, watch))
        if search.is_within(PROMISED_GAP) or watch.expired or operator.iteration > MOST_ITERATIONS:
            return


def recover(problem: Problem, plans: Plans, watch: Stopwatch) -> Board:
    """Mend the largest deficit, then the largest overflow, for as long as a vehicle is free."""
    board = Board(problem, plans.copy())
    for excess, mend in ((attrgetter("shortfall"), _fill), (attrgetter("overflow"), _empty)):
        stuck = np.zeros(board.load.shape, bool)
        while not watch.expired and (left := excess(board) * ~stuck).any():
            facility, slot = divmod(int(left.argmax()), problem.slots)
            stuck[facility, slot] = not mend(board, facility, slot)
    return board


def _fill(board: Board, facility: int, slot: int) -> bool:
    """The free vehicle that can stay longest comes for its whole window."""
    problem, plans, options = board.problem, board.plans, board.problem.options
    able = np.flatnonzero(
        (options.facility == facility) & (options.first_slot <= slot) & (slot < options.end_slot)
    )
    needed = board.load <= problem.demand
    for option in able[np.argsort(-options.length[able], kind="stable")].tolist():
        vehicle, window = options.vehicle[option], options[[option]].windows(problem.slots)[0]
        given_up = plans.slots[vehicle]
        if plans.facility[vehicle] == facility:
            if given_up[slot]:
                continue
            given_up = given_up & ~window
        if not (given_up & needed[plans.facility[vehicle]]).any():
            board.put(vehicle, option, window)
            return True
    return False


def _empty(board: Board, facility: int, slot: int) -> bool:
    """The vehicle with the shortest stay gives way. By (3) it must park, so it chooses again."""
    plans = board.plans
    there = np.flatnonzero((plans.facility == facility) & plans.slots[:, slot])
    by_length = there[np.argsort(plans.slots[there].sum(1), kind="stable")]
    return any(board.move(vehicle, board.strictly) for vehicle in by_length.tolist())
