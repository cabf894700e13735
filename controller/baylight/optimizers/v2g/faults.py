"""Say which vehicles cannot reach their targets, even alone."""

from collections.abc import Sequence

from baylight.optimizers.errors import MOST_NAMED, Infeasible
from baylight.optimizers.v2g.batteries import TOLERANCE
from baylight.optimizers.v2g.problem import Vehicle


def require_targets_in_reach(vehicles: Sequence[Vehicle], slot_hours: float) -> None:
    faults = [fault for vehicle in vehicles if (fault := _out_of_reach(vehicle, slot_hours))]
    if faults:
        more = [f"So it is for {len(faults) - MOST_NAMED:,} more."] * (len(faults) > MOST_NAMED)
        raise Infeasible("\n".join(faults[:MOST_NAMED] + more))


def _out_of_reach(vehicle: Vehicle, slot_hours: float) -> str | None:
    share_per_kw = (vehicle.depart_slot - vehicle.arrive_slot) * slot_hours / vehicle.battery_kwh
    most = vehicle.soc + vehicle.charge_kw * share_per_kw * vehicle.efficiency
    least = vehicle.soc - vehicle.discharge_kw * share_per_kw / vehicle.efficiency
    if vehicle.soc_target > max(vehicle.soc_max, least):
        cause = f"its soc_max is {vehicle.soc_max:g}"
    elif (vehicle.soc_target - most) * vehicle.battery_kwh > TOLERANCE / 10:
        cause = f"charging at {vehicle.charge_kw:g} kW for its whole stay brings it to {most:.6g}"
    else:
        return None
    return f"{vehicle.id!r} cannot reach its soc_target of {vehicle.soc_target:g} (13): {cause}."
