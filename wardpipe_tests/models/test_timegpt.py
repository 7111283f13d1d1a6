"""TimeGPT through the real SDK, against a stand-in server on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from wardpipe.errors import InputError
from wardpipe.orchestration.checks import check_results
from wardpipe.pipeline.stages.point_forecasts import Forecasts
from wardpipe_tests.hospitals import LAST_DAY, counts

pytest.importorskip("nixtla")

KEY = "nixak-not-a-real-key"
NULLS = "nulls"


class StandIn(BaseHTTPRequestHandler):
    """Forecasts each series' mean, after answering with any statuses that a test has queued."""

    def do_GET(self):
        self.reply(200, {"detail": {"input_size": 2000, "horizon": 84}})

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append((self.headers["Authorization"], body))
        failure = self.server.failures.pop(0) if self.server.failures else None
        if failure not in (None, NULLS):
            return self.reply(failure, {"detail": f"no, {KEY}"})
        sent = json.loads(body)
        series = np.split(sent["series"]["y"], np.cumsum(sent["series"]["sizes"])[:-1])
        means = np.repeat([each.mean() for each in series], sent["h"]).tolist()
        means = [None] * len(means) if failure == NULLS else means
        return self.reply(200, {"mean": means, "intervals": None, "weights_x": None})

    def reply(self, status, content):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def service(monkeypatch, site):
    server = ThreadingHTTPServer(("127.0.0.1", 0), StandIn)
    server.requests, server.failures = [], []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("NIXTLA_BASE_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("NIXTLA_API_KEY", KEY)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    site.configure(models={"timegpt": {"attempts": 2, "retry_seconds": 0}})
    yield server
    server.shutdown()
    server.server_close()


def last_forecast(site):
    return site.new_run().stage(Forecasts, "timegpt").record(LAST_DAY)


def test_a_plan_sends_no_names_and_keeps_no_key(site, service):
    site.write(counts(wards=("Hawthorn", "Juniper")))
    service.failures = [503]
    output = site.run("plan", "--model", "timegpt").output
    assert {header for header, _ in service.requests} == {f"Bearer {KEY}"}
    assert not any(b"Hawthorn" in body or b"Juniper" in body for _, body in service.requests)
    assert KEY not in output
    assert "fell back" not in output
    files = [path for path in site.folder.rglob("*") if path.is_file()]
    assert not [path for path in files if KEY.encode() in path.read_bytes()]


def test_each_ward_gets_its_own_reply_and_is_not_sent_twice(site, service):
    assert last_forecast(site)["point"][:, 0] == pytest.approx(counts().mean().tolist(), rel=1e-5)
    last_forecast(site)
    assert len(service.requests) == 3


def test_it_runs_only_when_named_and_given_a_key(site, service, monkeypatch):
    assert "timegpt" not in site.new_run().selection.asked
    monkeypatch.delenv("NIXTLA_API_KEY")
    assert "NIXTLA_API_KEY" in site.run("backtest", "--models", "timegpt", code=2).output
    assert not service.requests


def test_a_refused_key_ends_the_run_without_repeating_it(site, service, caplog):
    service.failures = [401]
    with pytest.raises(InputError, match="refused the key") as refusal:
        last_forecast(site)
    assert KEY not in f"{refusal.value!r}{refusal.value.__context__!r}{caplog.text}"


def test_an_outage_falls_back_for_one_ward_and_is_asked_again(site, service):
    service.failures = [503, 503]
    notes = last_forecast(site)["note"].tolist()
    assert notes == ["fell back to naive: the TimeGPT service failed (HTTP 503)", "", ""]
    service.requests.clear()
    assert not last_forecast(site)["note"].any()
    assert len(service.requests) == 1


@pytest.mark.parametrize("status", [400, 402, 404, 422])
def test_a_permanent_refusal_ends_the_run_with_its_reason(site, service, status):
    service.failures = [status]
    with pytest.raises(InputError, match=rf"HTTP {status}: no, \[the key\]\)"):
        last_forecast(site)
    assert len(service.requests) == 1


def test_a_reply_of_nulls_is_a_failure_and_is_asked_again(site, service):
    service.failures = [NULLS, NULLS]
    assert "missing values" in last_forecast(site)["note"][0]
    assert not last_forecast(site)["note"].any()


def test_every_attempt_is_made_however_long_the_waits(site, service, monkeypatch):
    waits = []
    monkeypatch.setattr("wardpipe.models.timegpt.time", SimpleNamespace(sleep=waits.append))
    site.configure(models={"timegpt": {"attempts": 4, "retry_seconds": 500}})
    service.failures = [500, 500, 500]
    assert not last_forecast(site)["note"].any()
    assert waits == [500] * 3

    waits.clear()
    service.shutdown()
    service.server_close()  # so that connections are refused
    site.write(counts(wards=("Ash",), seed=2))
    assert "ConnectError" in last_forecast(site)["note"][0]
    assert waits == [500] * 3


def test_a_run_stops_asking_a_service_that_keeps_failing(site, service):
    service.failures = [429] * 1000
    notes = site.plan(model="timegpt").notes
    assert len(service.requests) == 2 * 2  # two batches, of two attempts
    assert any("fell back to naive" in note for note in notes)


def test_forecasts_from_one_address_are_not_reused_for_another(site, service, monkeypatch):
    last_forecast(site)
    monkeypatch.setenv("NIXTLA_BASE_URL", f"http://127.0.0.1:{service.server_port}/other")
    last_forecast(site)
    assert len(service.requests) == 2 * 3
    monkeypatch.setenv("NIXTLA_BASE_URL", "127.0.0.1")
    with pytest.raises(InputError, match="NIXTLA_BASE_URL is not an address"):
        last_forecast(site)


def test_a_check_warns_of_a_fallback(site, service):
    service.failures = [500] * 1000
    results = check_results("staffing_plan", site.new_run(model="timegpt"), [LAST_DAY])
    (result,) = (each for each in results if each.check_name == "no_fallback")
    assert (result.passed, result.severity.value) == (False, "WARN")
    assert "fell back to naive" in result.description
