"""promtool accepts the metrics, and the alerts that come with Tarifa."""

import re
import subprocess
from pathlib import Path
from urllib.request import Request, urlopen

from conftest import Tarifa, eventually

ALERTS = Path(__file__).parents[2] / "packaging" / "alerts.yaml"


def test_promtool_accepts_the_metrics_and_the_alerts_on_them(tarifa: Tarifa) -> None:
    key = tarifa.run("keys", "create", "prometheus", "--scope", "metrics").decode().strip()
    with tarifa.serving() as site:

        def scrape() -> str:
            request = Request(f"{site}/metrics", headers={"Authorization": f"Bearer {key}"})
            with urlopen(request) as answer:
                return answer.read().decode()

        eventually(lambda: "tarifa_job_runs_total" in scrape())
        metrics = scrape()

    subprocess.run(["promtool", "check", "metrics"], input=metrics.encode(), check=True)
    subprocess.run(["promtool", "check", "rules", ALERTS], check=True)
    watched = set(re.findall(r"tarifa_\w+", ALERTS.read_text()))
    assert watched and watched <= set(re.findall(r"tarifa_\w+", metrics))
