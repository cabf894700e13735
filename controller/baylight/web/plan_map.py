"""A fleet's or a round's plan, as the console draws it."""

from typing import Self

from pydantic import BaseModel

from baylight.live.controller import Controller
from baylight.live.fleets.drawing import Place, roads_around


class MapLot(BaseModel):
    id: str
    name: str
    at: Place
    vehicles: int


class MapRoute(BaseModel):
    name: str
    points: list[Place]
    lot: str | None = None


class MapMark(BaseModel):
    name: str
    at: Place
    problem: bool = False


class PlanMap(BaseModel):
    roads: list[tuple[Place, Place]]
    lots: list[MapLot]
    routes: list[MapRoute]
    marks: list[MapMark]

    @classmethod
    def of(
        cls,
        controller: Controller,
        lots: list[MapLot],
        routes: list[MapRoute],
        marks: list[MapMark],
    ) -> Self:
        """With the roads around them."""
        places = [lot.at for lot in lots] + [point for route in routes for point in route.points]
        roads = roads_around(controller.book.catalogue.roads, places)
        return cls(roads=roads, lots=lots, routes=routes, marks=marks)
