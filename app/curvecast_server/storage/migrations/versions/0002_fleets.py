"""Fleets, the collections that are their sensors, and their jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _belongs_to(table: str) -> sa.ForeignKey:
    return sa.ForeignKey(f"{table}.id", ondelete="CASCADE")


def upgrade() -> None:
    op.create_table(
        "fleets",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("name", _Key, nullable=False, unique=True),
        sa.Column("settings", sa.Text, nullable=False),
    )
    op.create_table(
        "sensors",
        sa.Column("collection_id", sa.String(32), _belongs_to("collections"), primary_key=True),
        sa.Column("fleet_id", sa.String(32), _belongs_to("fleets"), nullable=False),
        sa.Column("label", _Key, nullable=False),
    )
    op.create_index("sensors_by_label", "sensors", ["fleet_id", "label"], unique=True)
    op.create_table(
        "fleet_jobs",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("fleet_id", sa.String(32), _belongs_to("fleets"), nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("cancelled", sa.Boolean, nullable=False),
    )
    op.create_table(
        "fleet_job_parts",
        sa.Column("job_id", sa.String(32), _belongs_to("jobs"), primary_key=True),
        sa.Column("fleet_job_id", sa.String(32), _belongs_to("fleet_jobs"), nullable=False),
    )
    op.create_index("parts_by_fleet_job", "fleet_job_parts", ["fleet_job_id"])
