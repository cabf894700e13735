"""A byte stream to the broker."""


class Connection:
    """Its failures are OSError."""

    async def read(self, most: int) -> bytes:
        """At least one byte, or none if the other end has closed."""
        raise NotImplementedError

    async def write(self, data: bytes) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError
