"""What a node keeps across a restart. A flash that fails must not stop the lights."""

from baylight_node.files import Files
from baylight_node.lights import MODES
from baylight_node.space import MAX_LEASE_MS, Space

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LOOP = "loop.json"
ORDER = "order.json"
RESET = "reset.txt"


def keep(files: Files, name: str, record: "dict[str, Any] | None") -> None:
    """None forgets it."""
    try:
        if record is None:
            files.remove(name)
        else:
            files.save(name, record)
    except OSError as error:
        print("Cannot write", name, error)


def keep_order(files: Files, space: Space) -> None:
    keep(files, ORDER, {"version": 1, "mode": space.mode, "lease_ms": space.lease_ms})


def restore_order(files: Files, space: Space) -> None:
    record = files.load(ORDER)
    mode, lease_ms = record.get("mode"), record.get("lease_ms")
    if mode in MODES and isinstance(lease_ms, int) and 0 <= lease_ms <= MAX_LEASE_MS:
        space.hold(str(mode), lease_ms)
    if space.mode != "closed":
        # Nothing tells how long a later power cut lasts, so a lease is good for one start.
        keep(files, ORDER, None)


def reset_cause(files: Files, by_hardware: str) -> str:
    """To the hardware, a crash and an update look like any other reset."""
    noted = files.read(RESET)
    if by_hardware == "power" or noted not in (b"crash", b"update"):
        return by_hardware
    return noted.decode()
