"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _owner() -> sa.Column[str]:
    key = sa.ForeignKey("collections.id", ondelete="CASCADE")
    return sa.Column("collection_id", sa.String(32), key, primary_key=True)


def upgrade() -> None:
    op.create_table(
        "collections",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("name", _Key, nullable=False, unique=True),
        sa.Column("version", sa.BigInteger, nullable=False),
        sa.Column("stamp", sa.BigInteger, nullable=False),
        sa.Column("settled_stamp", sa.BigInteger, nullable=False),
        sa.Column("settled_before", sa.BigInteger, nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
    )
    op.create_table(
        "curves",
        _owner(),
        sa.Column("id", _Key, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("group_name", sa.Text),
        sa.Column("covariates", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_index("curves_by_position", "curves", ["collection_id", "position"], unique=True)
    op.create_table(
        "reading_chunks",
        _owner(),
        sa.Column("first_time", sa.BigInteger, primary_key=True),
        sa.Column("last_time", sa.BigInteger, nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column(
            "collection_id",
            sa.String(32),
            sa.ForeignKey("collections.id", ondelete="CASCADE"),
            nullable=False,
        ),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("outcome", sa.Text),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("runner", sa.Text),
        sa.Column("lease", sa.String(32)),
        sa.Column("available_at", sa.Double, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("finished_at", sa.Double),
    )
    op.create_index("jobs_by_status", "jobs", ["status", "kind", "created_at"])
    op.create_index("jobs_by_collection", "jobs", ["collection_id"])
    if op.get_bind().dialect.name == "postgresql":
        # Compressing would be paid again for every live reading.
        op.execute("ALTER TABLE reading_chunks ALTER COLUMN data SET STORAGE EXTERNAL")
