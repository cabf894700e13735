"""What all sections of site.toml share."""

import ipaddress
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints, ValidationInfo

ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_-]{0,31}$"

Id = Annotated[str, StringConstraints(pattern=ID_PATTERN)]
"""Safe in a topic, a URL, an ACL and a file name."""


def _beside_site(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path


SitePath = Annotated[Path, AfterValidator(_beside_site)]
"""A relative path counts from the folder of site.toml."""


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone; write one like Europe/Oslo") from None
    return name


ZoneName = Annotated[str, AfterValidator(_known_zone)]


class Section(BaseModel):
    """Unknown keys are refused, because a misspelt limit must not pass for no limit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
