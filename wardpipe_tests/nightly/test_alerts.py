"""Alerts, received by a real mail server on loopback."""

import email
import email.policy
import logging
import re

import pytest
from aiosmtpd.controller import Controller

from wardpipe.nightly.alerts import alert
from wardpipe.nightly.problems import Problem
from wardpipe_tests.nightly.nights import FIRST, contents, export

PASSWORD = "hunter2-secret"


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.append(message)
        return "250 OK"


def address(port, login=""):
    return f"mailto://{login}127.0.0.1:{port}?from=wardpipe@example.org&to=lead@example.org"


def body(message):
    return message.get_body(("plain", "html")).get_content()


@pytest.fixture
def server(free_port):
    controller = Controller(Inbox(), hostname="127.0.0.1", port=free_port)
    controller.start()
    yield controller
    controller.stop()


@pytest.fixture
def inbox(server, hospital):
    hospital.configure(alerts={"to": address(server.port)})
    return server.handler


def test_a_three_night_outage_is_one_alert_and_its_end_is_another(hospital, inbox):
    hospital.good_night(FIRST + 1)
    hospital.census.unlink()
    for index in range(FIRST + 2, FIRST + 5):
        assert not hospital.night(index)["ok"]
        assert [mail["Subject"] for mail in inbox] == ["wardpipe: the night failed"]
    hospital.good_night(FIRST + 5)
    hospital.good_night(FIRST + 6)
    assert [mail["Subject"] for mail in inbox[1:]] == ["wardpipe: all is well again"]


@pytest.mark.parametrize("asked", [False, True])
def test_counts_are_sent_only_if_they_are_asked_for(hospital, server, asked):
    table = export(FIRST + 1)
    table.iloc[-1, 0] = 187
    hospital.configure(alerts={"to": [address(server.port)], "counts": asked})
    hospital.night(FIRST + 1, table)
    text = re.sub(r"\d{4}-\d\d-\d\d", "", body(*server.handler))
    assert "Ash" in text
    assert "187" in text if asked else not re.search(r"\d", text)


def test_a_line_break_in_a_wards_name_adds_no_header(hospital, inbox):
    name = "Ash\r\nBcc: other@example.org\r\nX-Added: yes"
    table = export(FIRST + 1).assign(**{name: 12})
    table.iloc[-1, -1] = 120
    hospital.night(FIRST + 1, table)
    alert(hospital.config, [Problem("held", name, name)], {}, None)  # as if the reader kept it
    assert len(inbox) == 2
    for mail in inbox:
        assert "X-Added: yes" in body(mail)
        assert (mail["Bcc"], mail["X-Added"], mail.recipients) == (None, None, ["lead@example.org"])


def test_broken_settings_are_told_to_the_addresses_in_them(hospital, inbox):
    hospital.config.write_text("pool = = 2\n" + hospital.config.read_text())
    hospital.night(FIRST + 1)
    assert "The settings could not be read." in body(*inbox)


def test_a_failed_alert_fails_no_night_leaks_nothing_and_is_tried_again(
    hospital, server, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    refused = address(server.port, f"lead:{PASSWORD}@")  # the server takes no login
    hospital.configure(alerts={"to": [refused, f"nonsense://{PASSWORD}"]})
    monkeypatch.setenv("WARDPIPE_ALERTS", address(server.port))
    result = hospital.write(export(FIRST + 1)).run("publish", code=3)  # long out of date
    status = hospital.status()
    assert (status["kinds"], len(status["notes"]), len(server.handler)) == (["stale"], 2, 1)
    assert status["published"]
    written = [*contents(hospital.home).values(), *contents(hospital.out).values()]
    logged = [r.getMessage() for r in caplog.records if r.name != "mail.log"]  # the server's own
    for text in (*written, result.output.encode(), " ".join(logged).encode()):
        assert PASSWORD.encode() not in text
        assert b"example.org" not in text

    hospital.configure(alerts={"to": [address(server.port), f"nonsense://{PASSWORD}"]})
    hospital.run("publish", code=3)
    assert len(server.handler) == 2


def test_status_can_tell_of_a_night_that_did_not_run_and_send_a_test(hospital, inbox):
    for _ in range(2):
        hospital.run("status", "--alert", code=3)
    hospital.good_night(FIRST + 1)
    hospital.run("status", "--test-alert")
    news = ["a night did not run", "all is well again", "a test"]
    assert [mail["Subject"] for mail in inbox] == [f"wardpipe: {each}" for each in news]
