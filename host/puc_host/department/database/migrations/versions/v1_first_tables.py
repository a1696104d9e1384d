"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def _required(
    kind: type[sa.Text | sa.Integer | sa.LargeBinary], *names: str
) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _key(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Text, primary_key=True) for name in names]


def upgrade() -> None:
    op.create_table(
        "chains",
        sa.Column("id", sa.Integer, primary_key=True),
        *_required(sa.Text, "board", "key_id"),
        *_required(sa.Integer, "held", "highest"),
        sa.UniqueConstraint("board", "key_id", name="chains_by_board"),
    )
    op.create_table("docks", *_key("board", "station"))
    place = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "records",
        sa.Column("place", place, primary_key=True, autoincrement=False),
        *_required(sa.Text, "sha256", "previous", "station"),
        *_required(sa.BigInteger, "received_s", "time_s"),
        *_required(sa.Text, "mark_key", "outcome"),
        sa.Column("vin", sa.Text),
        sa.Column("facts", sa.Text),
        *_required(sa.LargeBinary, "sealed"),
    )
    op.create_index("records_by_station", "records", ["station", "time_s"])
    op.create_index("records_by_time", "records", ["time_s"])
    op.create_index("records_by_mark", "records", ["mark_key", "time_s"])
    op.create_index("records_by_vin", "records", ["vin", "time_s"])
    op.create_index("records_by_arrival", "records", ["station", "received_s", "place"])
    counts = ("tests", "passes", "fails", "changes", "reviewed")
    op.create_table(
        "stations",
        *_key("name"),
        sa.Column("state", sa.Text, nullable=False, server_default="unknown"),
        sa.Column("contact_s", sa.BigInteger),
        sa.Column("status", sa.Text),
        sa.Column("due_dates", sa.Text),
        *(sa.Column(name, sa.Integer, nullable=False, server_default="0") for name in counts),
        sa.Column("reviewed_s", sa.BigInteger, nullable=False, server_default="0"),
    )
    op.create_table(
        "set_aside",
        *_key("station", "sha256"),
        *_required(sa.Text, "reason", "text"),
        *_required(sa.BigInteger, "time_s"),
        *_required(sa.LargeBinary, "payload"),
    )
    op.create_table(
        "flags",
        *_key("station", "kind"),
        *_required(sa.Integer, "weight"),
        *_required(sa.Text, "text", "evidence"),
        *_required(sa.BigInteger, "since_s"),
    )
