"""`wardpipe ui` itself: the real web server, the real daemon, and a real browser."""

import json
import os
import re
import signal
import time
import urllib.request
from contextlib import contextmanager, suppress

import psutil
import pytest
from playwright.sync_api import expect

from wardpipe.orchestration.instance import open_instance
from wardpipe.orchestration.switches import settle_switches
from wardpipe.settings.nightly import ScheduleSettings
from wardpipe_tests.hospitals import DAYS, LAST_DAY, counts, day

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs signals")]

BACKFILL = """mutation($params: LaunchBackfillParams!) {
    launchPartitionBackfill(backfillParams: $params) {
        ... on LaunchBackfillSuccess { backfillId } ... on PythonError { message } } }"""
STATUS = """query($id: String!) {
    partitionBackfillOrError(backfillId: $id) { ... on PartitionBackfill { status } } }"""
PARTITIONS = """{ assetNodeOrError(assetKey: {path: ["staffing_plan"]}) {
    ... on AssetNode { partitionStats { numMaterialized } } } }"""
SENSOR = """query($selector: SensorSelector!) {
    sensorOrError(sensorSelector: $selector) { ... on Sensor { sensorState { id } } } }"""
STOP_SENSOR = "mutation($id: String!) { stopSensor(id: $id) { __typename } }"
REPOSITORY = {"repositoryName": "__repository__", "repositoryLocationName": "wardpipe"}


def eventually(look, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)
    return found


def ask(address, query, **variables):
    body = json.dumps({"query": query, "variables": variables}).encode()
    request = urllib.request.Request(
        f"{address}/graphql", body, {"Content-Type": "application/json"}
    )
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(request, timeout=60) as reply:
            return next(iter(json.load(reply)["data"].values()))
    except OSError:
        return {}


def listening(parent):
    addresses = set()
    for process in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.NoSuchProcess):  # a run may end meanwhile
            addresses |= {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"}
    return addresses


def worker_of(site):
    """The process of this test's own UI that holds a run's lock."""
    deadline, locks = time.monotonic() + 400, str(site.home / "dagster" / "running")
    while not any((site.home / "nightly").glob("*/memory.json")):  # the night has begun
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if any(file.path.startswith(locks) for file in process.open_files()):
                return process
    raise AssertionError("no worker holds a lock")


@contextmanager
def ui(site, port):
    address, log = f"http://127.0.0.1:{port}", site.folder / "ui.log"
    with log.open("w") as output:
        server = site.start("ui", "--port", port, stdout=output, start_new_session=True)
    try:
        eventually(lambda: server.poll() is not None or ask(address, PARTITIONS))
        assert server.poll() is None, log.read_text()
        assert listening(server.pid) == {"127.0.0.1"}
        yield address
        assert not re.search(r"\wWarning|DEBUG|dagster\.yaml", log.read_text())
    finally:
        server.send_signal(signal.SIGTERM)
        server.wait(60)


def test_the_ui_shows_the_lineage_and_a_terminal_runs_partitions(site, page, free_port):
    site.run("backfill", "--from", day(397))
    with ui(site, free_port) as address:
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(
            f"{address}/assets/metric_tables?view=lineage&lineageScope=upstream&lineageDepth=9"
        )
        for asset in ("census", "features", "forecast_armsr", "scenarios", "staffing_plan"):
            expect(page.get_by_text(asset, exact=True).first).to_be_attached(timeout=60_000)

        page.goto(f"{address}/assets/staffing_plan?view=partitions&partition={LAST_DAY}")
        expect(page.get_by_text("Materialized (3)")).to_be_visible(timeout=60_000)
        expect(page.get_by_text("solver_status")).to_be_visible(timeout=60_000)


def test_the_daemon_completes_backfills_and_a_sensor_run(site, free_port):
    site.configure(schedule={"start": "sensor", "settle_seconds": 1})
    with ui(site, free_port) as address:
        eventually((site.out / "published" / str(LAST_DAY)).exists)
        site.write(counts(DAYS + 1))
        eventually((site.out / "published" / str(day(DAYS))).exists)

        as_a_job = {
            "selector": {
                "partitionSetName": "backfill_partition_set",
                "repositorySelector": REPOSITORY,
            }
        }
        from_assets = {
            "assetSelection": [{"path": [name]} for name in ("scenarios", "staffing_plan")]
        }
        launched = [
            ask(address, BACKFILL, params=how | {"partitionNames": [str(day(i)) for i in origins]})
            for how, origins in ((as_a_job, range(300, 303)), (from_assets, range(310, 314)))
        ]

        def outcome(backfill):
            status = ask(address, STATUS, id=backfill["backfillId"]).get("status", "REQUESTED")
            return status != "REQUESTED" and status

        for backfill in launched:
            assert eventually(lambda backfill=backfill: outcome(backfill)) == "COMPLETED_SUCCESS"
        assert ask(address, PARTITIONS)["partitionStats"]["numMaterialized"] == 2 + 3 + 4
    assert len(list((site.home / "store" / "staffing_plan").rglob("*.parquet"))) == 9


def test_a_night_whose_worker_is_killed_is_published_with_no_help(site, free_port):
    """The same daemon then shows whether a switch in the UI or the settings win."""
    schedule = {"settle_seconds": 1, "max_census_age_days": 100_000}
    site.configure(schedule=schedule | {"start": "sensor"})
    with ui(site, free_port) as address:
        worker_of(site).kill()
        assert not (site.out / "status.json").exists()
        eventually((site.out / "status.json").exists, 400)
        assert "All is well" in site.run("status").stdout
        assert (site.out / "published" / str(LAST_DAY) / "plan.csv").exists()
        selector = REPOSITORY | {"sensorName": "census_changed"}
        state = ask(address, SENSOR, selector=selector)["sensorState"]
        assert ask(address, STOP_SENSOR, id=state["id"])["__typename"] == "StopSensorMutationResult"

    with open_instance(site.home, site.new_run().store) as instance:
        assert instance.get_runs()[-1].is_failure

        def settle(start):
            return " ".join(settle_switches(instance, ScheduleSettings(start=start), site.home))

        assert "census_changed is off, because its switch in the UI wins" in settle("sensor")
        assert 'start = "both" is newer, and wins' in settle("both")
        assert settle("both") == ""
        assert "census_changed" not in [s.instigator_name for s in instance.all_instigator_state()]
