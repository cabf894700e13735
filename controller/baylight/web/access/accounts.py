"""People, their cookies, and API tokens. Only hashes of secrets are stored."""

import asyncio
import hashlib
import hmac
import secrets
import time
from collections.abc import Callable

from sqlalchemy import Executable, Table, delete, select, update
from sqlalchemy.exc import IntegrityError

from baylight.store import queries, tables
from baylight.store.database import Database, Row
from baylight.web.access.passwords import hash_password, password_matches
from baylight.web.access.roles import Caller, Role
from baylight.web.access.signing import hashed_token, same_secret

COOKIE_LIFE_S = 7 * 24 * 3600
REMEMBER_S = 5.0
"""How long another controller on the same database may take to notice a revocation."""
OWNER = Caller("operator.token", "admin")

_people, _cookies, _tokens = tables.people, tables.cookies, tables.tokens


class Accounts:
    def __init__(
        self, database: Database, token: str, now: Callable[[], float] = time.time
    ) -> None:
        """`token` is the content of operator.token. `now` is real time, even in a demo."""
        self.token, self.now, self._database = token, now, database
        self._known: dict[str, Caller] = {}
        self._known_since = now()
        self._hashing = asyncio.Lock()

    async def by_token(self, token: str) -> Caller | None:
        if same_secret(token, self.token):
            return OWNER
        return await self._recall(hashed_token(token), self._token_holder)

    async def by_cookie(self, cookie: str) -> Caller | None:
        return await self._recall(self.keyed("cookie", cookie), self._cookie_holder)

    async def by_password(self, name: str, password: str) -> Caller | None:
        query = select(_people).where(_people.c.name == name)
        row = next(iter(await asyncio.to_thread(self._database.read, query)), None)
        async with self._hashing:
            stored = row["password_hash"] if row else None
            matches = await asyncio.to_thread(password_matches, password, stored)
        return Caller(name, row["role"], is_person=True) if row and matches else None

    def csrf_token(self, cookie: str) -> str:
        return self.keyed("csrf", cookie)

    async def sign_in(self, caller: Caller) -> str:
        cookie, now = secrets.token_urlsafe(32), self.now()
        row = {
            "hash": self.keyed("cookie", cookie),
            "person": caller.name if caller.is_person else None,
            "expires_at": now + COOKIE_LIFE_S,
        }
        await self._change(
            _cookies.insert().values(row), delete(_cookies).where(_cookies.c.expires_at < now)
        )
        return cookie

    async def sign_out(self, cookie: str) -> None:
        await self._change(delete(_cookies).where(_cookies.c.hash == self.keyed("cookie", cookie)))

    async def people(self) -> list[Row]:
        return await asyncio.to_thread(queries.everything, self._database, "people")

    async def tokens(self) -> list[Row]:
        return await asyncio.to_thread(queries.everything, self._database, "tokens")

    async def add_person(self, name: str, role: Role, password: str) -> bool:
        """False if the name is taken."""
        row = {"name": name, "role": role, "password_hash": await self._hash(password)}
        return await self._add(_people, row)

    async def set_role(self, name: str, role: Role) -> None:
        await self._change(update(_people).where(_people.c.name == name).values(role=role))

    async def set_password(self, name: str, password: str, keep_cookie: str = "") -> None:
        """It signs the person out everywhere else."""
        hashed, kept = await self._hash(password), self.keyed("cookie", keep_cookie)
        await self._change(
            update(_people).where(_people.c.name == name).values(password_hash=hashed),
            delete(_cookies).where(_cookies.c.person == name, _cookies.c.hash != kept),
        )

    async def remove_person(self, name: str) -> None:
        await self._change(
            delete(_people).where(_people.c.name == name),
            delete(_cookies).where(_cookies.c.person == name),
        )

    async def add_token(self, name: str, role: Role, by: str, at: float) -> str | None:
        """None if the name is taken."""
        token = secrets.token_urlsafe(32)
        row = {"name": name, "role": role, "created_by": by, "created_at": at}
        return token if await self._add(_tokens, row | {"hash": hashed_token(token)}) else None

    async def revoke_token(self, name: str) -> bool:
        return await self._change(delete(_tokens).where(_tokens.c.name == name)) > 0

    async def _hash(self, password: str) -> str:
        async with self._hashing:
            return await asyncio.to_thread(hash_password, password)

    async def _add(self, table: Table, row: Row) -> bool:
        try:
            await self._change(table.insert().values(row))
        except IntegrityError:
            return False
        return True

    async def _change(self, *statements: Executable) -> int:
        count = await asyncio.to_thread(self._database.run, *statements)
        self._known = {}
        return count

    async def _recall(self, key: str, look_up: Callable[[str], Caller | None]) -> Caller | None:
        if not 0 <= self.now() - self._known_since < REMEMBER_S:
            self._known, self._known_since = {}, self.now()
        known = self._known  # A change meanwhile replaces it, so no stale answer is kept.
        if key not in known and (caller := await asyncio.to_thread(look_up, key)):
            known[key] = caller
        return known.get(key)

    def _token_holder(self, key: str) -> Caller | None:
        rows = self._database.read(select(_tokens).where(_tokens.c.hash == key))
        return Caller(f"token {rows[0]['name']}", rows[0]["role"]) if rows else None

    def _cookie_holder(self, key: str) -> Caller | None:
        joined = _cookies.outerjoin(_people, _people.c.name == _cookies.c.person)
        query = select(_cookies.c.person, _people.c.role).select_from(joined)
        valid = _cookies.c.hash == key, _cookies.c.expires_at > self.now()
        for row in self._database.read(query.where(*valid)):
            if row["person"] is None:
                return OWNER
            if row["role"] is not None:
                return Caller(row["person"], row["role"], is_person=True)
        return None

    def keyed(self, purpose: str, secret: str) -> str:
        """By operator.token, so that replacing that file signs everyone out."""
        message = f"{purpose} {secret}".encode(errors="replace")
        return hmac.new(self.token.encode(), message, hashlib.sha256).hexdigest()
