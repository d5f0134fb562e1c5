"""Databases of a test's own, on the Citus cluster whose coordinator TARIFA_CITUS_URL names."""

import os
import secrets

from postgres import query

REFUSE_ONE_PHASE = """
    SET LOCAL citus.enable_ddl_propagation = off;
    SET LOCAL citus.enable_manual_changes_to_shards = on;
    CREATE FUNCTION refuse_one_phase() RETURNS trigger
    LANGUAGE plpgsql AS $$
    BEGIN
        ASSERT current_query() ~ 'PREPARE TRANSACTION', 'a worker would commit before its coordinator';
        RETURN NULL;
    END $$;

    DO $$
    DECLARE
        shard regclass;
    BEGIN
        FOR shard IN SELECT to_regclass(shard_name(logicalrelid, shardid)) FROM pg_dist_shard LOOP
            CONTINUE WHEN shard IS NULL;
            EXECUTE format(
                'CREATE CONSTRAINT TRIGGER two_phases AFTER INSERT OR UPDATE OR DELETE ON %s INITIALLY DEFERRED '
                'FOR EACH ROW EXECUTE FUNCTION refuse_one_phase()',
                shard
            );
        END LOOP;
    END $$"""


def with_parameters(url: str, parameters: str) -> str:
    return f"{url}{'&' if '?' in url else '?'}{parameters}"


def workers_of(url: str) -> list[list[str]]:
    return [row.split("|") for row in query(url, "SELECT * FROM citus_get_active_worker_nodes()")]


def refuse_commits_in_one_phase(url: str) -> None:
    """Makes every such commit fail. Otherwise only a crash at one instant would show it."""
    for host, port in workers_of(url):
        query(with_parameters(url, f"host={host}&port={port}"), REFUSE_ONE_PHASE)


class Citus:
    def __init__(self) -> None:
        given = os.environ["TARIFA_CITUS_URL"]
        self.workers = workers_of(given)
        assert len(self.workers) >= 2, "the cluster needs two workers"
        self.nodes = [given] + [with_parameters(given, f"host={host}&port={port}") for host, port in self.workers]
        self.names: list[str] = []

    def urls(self, name: str) -> list[str]:
        """The coordinator's, and then each worker's."""
        return [with_parameters(node, f"dbname={name}") for node in self.nodes]

    def new_database(self) -> list[str]:
        name = f"tarifa_test_{secrets.token_hex(4)}"
        query(self.nodes[0], f"CREATE DATABASE {name}")
        return self.join(name)

    def join(self, name: str) -> list[str]:
        """Gives workers to a database that the coordinator has."""
        self.names.append(name)
        for node in self.nodes[1:]:
            query(node, f"CREATE DATABASE {name}")
        urls = self.urls(name)
        for url in urls:
            query(url, "CREATE EXTENSION citus")
        for host, port in self.workers:
            query(urls[0], f"SELECT citus_add_node('{host}', {port})")
        return urls

    def close(self) -> None:
        for name in self.names:
            query(self.urls(name)[0], "SELECT recover_prepared_transactions()")
            for node in self.nodes:
                query(node, f"DROP DATABASE {name} WITH (FORCE)")
