"""Opening the database, and writing to it all or nothing."""

import copy
import functools
import math
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from sqlalchemy import (
    Connection,
    Delete,
    Executable,
    Select,
    Table,
    Text,
    Update,
    bindparam,
    update,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DatabaseError, SQLAlchemyError

from baylight.store import tables
from baylight.store.engines import Place, describe, open_engine
from baylight.store.schema import migrate
from baylight_gateway.errors import InputError
from baylight_gateway.site.model import MAIN_REGION

Row = dict[str, Any]

_document = postgresql.insert(tables.documents)
_RECEIPT = _document.on_conflict_do_update(
    index_elements=tables.documents.primary_key,
    set_={"body": _document.excluded.body},
    where=tables.documents.c.body.cast(Text) != _document.excluded.body.cast(Text),
).returning(tables.documents.c.kind)
_lease = tables.leases.c
_LEASE = (
    update(tables.leases)
    .where(_lease.name == bindparam("region"), _lease.term == bindparam("ours"))
    .values(term=_lease.term)
)


class Deposed(SQLAlchemyError):
    """This controller's lease on the region has gone, or may have."""


def cause_of(error: SQLAlchemyError) -> str:
    return str(getattr(error, "orig", error)).partition("\n")[0].rstrip(".")


@dataclass
class Changes:
    """Rows to commit together. One whose key is stored already replaces the stored one."""

    rows: defaultdict[Table, list[Row]] = field(default_factory=lambda: defaultdict(list))
    statements: list[Executable] = field(default_factory=list)
    """Updates and deletions, which run after the rows are in."""
    receipt: str | None = None
    """A server can commit, and its answer be lost. Changes with the last receipt are skipped."""

    def __bool__(self) -> bool:
        return bool(self.rows or self.statements)

    def put(self, table: Table, row: Mapping[str, Any]) -> None:
        self.rows[table].append(dict(row))


class Database:
    """In a table with a `region` column, it sees and writes only the rows of its own region."""

    def __init__(self, place: Place) -> None:
        """Create or upgrade it."""
        self.name, self.is_shared = describe(place), not isinstance(place, Path)
        self.engine = open_engine(place)
        self.region, self.term, self.sure_until = MAIN_REGION, 0, math.inf
        try:
            migrate(self.engine, self.name)
            self.pragma("journal_mode=WAL")
        except DatabaseError as error:
            self.close()
            advice = (
                "Check the URL and the server" if self.is_shared else "Restore it from a backup"
            )
            raise InputError(
                f"{self.name} cannot be opened: {cause_of(error)}. {advice}."
            ) from None

    def leased(self, region: str, term: int) -> Self:
        """A view whose every write fails once the region's lease has another term."""
        view = copy.copy(self)
        view.region, view.term = region, term
        return view

    def check_lease(self) -> None:
        """For what goes out with no commit, such as an answer from memory."""
        if time.monotonic() > self.sure_until:
            raise Deposed("this controller has not been able to renew its lease")

    def commit(self, changes: Changes) -> None:
        with self._writing() as connection:
            if changes.receipt and self.is_shared and not self._is_new(connection, changes.receipt):
                return
            for table, rows in changes.rows.items():
                self._upsert(connection, table, rows)
            for statement in changes.statements:
                connection.execute(self._confined(statement))

    def run(self, *statements: Executable) -> int:
        """All or nothing. Returns how many rows they touched."""
        with self._writing() as connection:
            return sum(connection.execute(self._confined(each)).rowcount for each in statements)

    def put(self, table: Table, row: Mapping[str, Any]) -> None:
        changes = Changes()
        changes.put(table, row)
        self.commit(changes)

    def read(self, query: Select[*tuple[Any, ...]], *, everywhere: bool = False) -> list[Row]:
        for source in () if everywhere else query.get_final_froms():
            if "region" in source.c:
                query = query.where(source.c.region == self.region)
        with self.engine.connect() as connection:
            rows = [dict(row) for row in connection.execute(query).mappings()]
        for row in () if everywhere else rows:
            row.pop("region", None)
        return rows

    def pragma(self, text: str) -> None:
        """For those that SQLite runs only outside a transaction."""
        if not self.is_shared:
            with closing(self.engine.raw_connection()) as connection:
                connection.cursor().execute(f"PRAGMA {text}")

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self.engine.begin() as connection:
            if self.term:
                # This locks the lease, so a takeover sees either all of this commit or none.
                ours = {"region": self.region, "ours": self.term}
                if not connection.execute(_LEASE, ours).rowcount:
                    raise Deposed("another controller has taken over")
            yield connection

    def _is_new(self, connection: Connection, receipt: str) -> bool:
        body = {"version": 1, "receipt": receipt}
        row = {"kind": "commit", "name": "", "region": self.region, "body": body}
        return connection.execute(_RECEIPT, row).first() is not None

    def _confined(self, statement: Executable) -> Executable:
        if isinstance(statement, Update | Delete) and "region" in statement.table.c:
            return statement.where(statement.table.c.region == self.region)
        return statement

    def _upsert(self, connection: Connection, table: Table, rows: list[Row]) -> None:
        own = {"region": self.region} if "region" in table.c else {}
        rows = [{name: _storable(value) for name, value in row.items()} | own for row in rows]
        keys = [column.name for column in table.primary_key]
        if has_keys := all(key in rows[0] for key in keys):
            rows = [*{tuple(row[key] for key in keys): row for row in rows}.values()]
        replaced = tuple(rows[0]) if has_keys else ()
        connection.execute(_inserting(table, replaced, self.is_shared), rows)


@functools.cache
def _inserting(table: Table, replaced: tuple[str, ...], is_shared: bool) -> Executable:
    """Building a statement takes longer than running it."""
    statement = postgresql.insert(table) if is_shared else sqlite.insert(table)
    if not replaced:
        return statement
    values = {name: statement.excluded[name] for name in replaced}
    return statement.on_conflict_do_update(index_elements=table.primary_key, set_=values)


def _storable(value: object) -> object:
    """PostgreSQL has no NUL in text, and one refused row would hold up all that come after it."""
    return value.replace("\0", "\N{REPLACEMENT CHARACTER}") if isinstance(value, str) else value
