import subprocess

from plantmrv import Plant, clock
from plantmrv.pipeline.totals import extent
from tests.support.plants import COMMAND, cli, write_plant
from tests.support.servers import wait_for


def test_the_demo_reports_last_year_then_collects_over_real_sockets(tmp_path):
    first = cli("demo", "--once", "--json", "--dir", tmp_path).json
    assert 1000 < first["claim"] <= first["ER"]
    assert "simulated" in {finding["rule"] for finding in first["findings"]}

    began = clock.now()
    process = subprocess.Popen([*COMMAND, "demo", "--dir", tmp_path], stdout=subprocess.PIPE, text=True)
    try:
        with Plant(tmp_path) as plant:
            for channel in ("grid_import", "wastewater"):
                wait_for(lambda name=channel: extent(plant.snapshot(), name)[1] > began, f"live {channel}")
    finally:
        process.terminate()
    assert f"Claim: {first['claim']:,}" in process.communicate()[0]
    assert process.returncode == 0


def test_the_demo_leaves_a_real_plant_alone(tmp_path):
    outcome = cli("demo", "--once", "--dir", write_plant(tmp_path, ""))
    assert (outcome.status, [path.name for path in tmp_path.iterdir()]) == (2, ["plant.yaml"])
