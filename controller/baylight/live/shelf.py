"""The stored documents of one kind."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pydantic import BaseModel
from sqlalchemy import delete, select

from baylight.live.keeper import Keeper
from baylight.store import queries
from baylight.store.database import Database
from baylight.store.tables import documents

Body = TypeVar("Body", bound=BaseModel)


@dataclass(frozen=True)
class Shelf(Generic[Body]):
    kind: str
    model: type[Body]
    database: Database
    keeper: Keeper

    def load(self) -> dict[str, Body]:
        rows = self.database.read(select(documents).where(documents.c.kind == self.kind))
        return {row["name"]: self.model.model_validate(row["body"]) for row in rows}

    def get(self, name: str = "") -> Body:
        """Or the model's defaults, if none is stored."""
        return self.model.model_validate(queries.document(self.database, self.kind, name) or {})

    def put(self, name: str, body: Body) -> None:
        row = {"kind": self.kind, "name": name, "body": body.model_dump(mode="json")}
        self.keeper.unsaved.put(documents, row)

    def remove(self, name: str) -> None:
        """Deletions run after a commit's rows, so the name must not be used again."""
        gone = delete(documents).where(documents.c.kind == self.kind, documents.c.name == name)
        self.keeper.unsaved.statements.append(gone)
