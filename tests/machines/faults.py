"""Breaks things in a seeded order, while a provider trades."""

import os
import random
import time
from collections.abc import Callable

from postgres import query
from provider import MONTHS, Provider

# Each round has every kind of fault once.
ROUNDS = int(os.environ.get("TARIFA_FAULT_ROUNDS", "2"))
SEEDS = range(int(os.environ.get("TARIFA_TEST_SEEDS", "1")))
Faults = dict[str, Callable[[], object]]


def common_faults(provider: Provider, dice: random.Random) -> Faults:
    def kill_a_server() -> None:
        server = dice.choice(provider.servers)
        server.kill()
        server.start()

    def kill_the_commands() -> None:
        for command in list(provider.commands):
            command.kill()

    def kill_the_broker() -> None:
        provider.rabbit.kill()
        provider.rabbit.start()

    def end_the_sessions() -> None:
        sessions = "pg_stat_activity WHERE datname = current_database() AND application_name = 'tarifa'"
        query(provider.tarifa.environment["DATABASE_URL"], f"SELECT pg_terminate_backend(pid) FROM {sessions}")

    return {
        "server killed": kill_a_server,
        "commands killed": kill_the_commands,
        "broker killed": kill_the_broker,
        "sessions ended": end_the_sessions,
    }


def trade_through(provider: Provider, further_faults: Faults) -> None:
    dice = random.Random(provider.seed)
    faults = common_faults(provider, dice) | further_faults
    with provider.trading():
        for _ in range(ROUNDS):
            for name in dice.sample(list(faults), len(faults)):
                provider.months_begun = min(provider.months_begun + 1, len(MONTHS) - 1)
                provider.pass_time()
                time.sleep(dice.uniform(0.1, 3))
                faults[name]()
                provider.counts[name] += 1
                provider.wait_for_servers()
    provider.assert_nothing_is_lost_or_doubled()
    print(f"\nSeed {provider.seed}:", ", ".join(f"{name} {count}" for name, count in sorted(provider.counts.items())))
