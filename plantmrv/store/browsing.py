"""Look through the ledger a page at a time."""

from collections.abc import Mapping

from plantmrv.store.ledger import Entry, Ledger

FILTERS = ("kind", "subject", "author", "batch")


def browse(
    ledger: Ledger,
    wanted: Mapping[str, str],
    limit: int,
    *,
    after: int = 0,
    before: int = 2**62,
    newest_first: bool = False,
) -> list[Entry]:
    """Entries between two numbers whose FILTERS are as `wanted`. An empty one allows all."""
    used = [column for column in FILTERS if wanted.get(column)]
    where = "".join(f" AND {column}=?" for column in used)
    sql = (
        f"SELECT seq, time, author, kind, subject, batch, body, hash FROM entries WHERE seq>? AND seq<?{where}"
        f" ORDER BY seq {'DESC' if newest_first else 'ASC'} LIMIT ?"
    )
    return [Entry(*row) for row in ledger.database.query(sql, after, before, *(wanted[each] for each in used), limit)]


def kinds_of(ledger: Ledger) -> list[str]:
    return [kind for (kind,) in ledger.database.query("SELECT DISTINCT kind FROM entries ORDER BY kind")]
