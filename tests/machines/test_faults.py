"""Two servers, one of them behind PgBouncer, while everything around them is killed."""

from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest
from conftest import Tarifa
from faults import SEEDS, trade_through
from flaky_stripe import FlakyStripe
from postgres import Daemon, PgBouncer, Postgres
from provider import Provider
from rabbit import Rabbit
from relay import Relay


def kill_and_start(daemon: Daemon) -> None:
    daemon.kill()
    daemon.start()


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_or_doubled(tmp_path: Path, seed: int) -> None:
    with ExitStack() as parts:
        database = parts.enter_context(closing(Postgres()))
        pooler = parts.enter_context(closing(PgBouncer(database)))
        relay = parts.enter_context(closing(Relay(database.port)))
        rabbit = parts.enter_context(closing(Rabbit(tmp_path / "rabbit")))
        stripe = parts.enter_context(closing(FlakyStripe(seed)))

        def lose_replies() -> None:
            relay.commits_to_leave_unanswered = 20

        tarifa = Tarifa(tmp_path)
        tarifa.environment["DATABASE_URL"] = database.url
        urls = [f"{database.url}?port={relay.port}", pooler.url]
        faults = {
            "PostgreSQL killed": partial(kill_and_start, database),
            "PgBouncer killed": partial(kill_and_start, pooler),
            "connections cut at commit": lose_replies,
        }
        trade_through(Provider(tarifa, urls, rabbit, stripe, seed), faults)
