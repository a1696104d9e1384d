"""The shipped broker configuration, with only its paths and ports replaced, and the units.

Each check is also run on a configuration with that protection taken out, and must then fail.
"""

import re
import shutil
import ssl
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
import trustme

from puc_host.department.database.connection import Database
from puc_host.department.monitor.feed import Feed
from puc_host.mqtt.connection import Access
from testkit import ROOT
from testkit.remote import (
    Office,
    Onlooker,
    bridge_of,
    digests,
    made,
    outbox_of,
    station_holding,
    topic,
)
from testkit.servers import find, free_port, until

DEPLOY = ROOT / "deploy"
KINDS = ("status", "live", "records", "receipts")
STATIONS, CERTIFIED, DEPARTMENT = 8883, 8884, 8885
OPEN = {"^acl_file.*": ""}


class Site:
    def __init__(self, broker, changes, host):
        self.broker, self.folder = broker, broker.folder
        self.authority, self.stations_authority = trustme.CA(), trustme.CA()
        server = self.authority.issue_cert(host)
        server.cert_chain_pems[0].write_to_path(self.folder / "server.pem")
        server.private_key_pem.write_to_path(self.folder / "server.key")
        self.authority.cert_pem.write_to_path(self.folder / "ca.pem")
        self.stations_authority.cert_pem.write_to_path(self.folder / "stations-ca.pem")
        for group, names in (("stations", "A B collector"), ("department", "collector monitor")):
            shutil.copy(DEPLOY / f"{group}.acl", self.folder)
            path = self.folder / f"{group}.passwd"
            path.write_text("".join(f"{name}:{group}-{name}\n" for name in names.split()))
            subprocess.run([find("mosquitto_passwd"), "-U", path], check=True, timeout=30)
        self.ports = {shipped: free_port() for shipped in (STATIONS, CERTIFIED, DEPARTMENT)}
        text = (DEPLOY / "mosquitto.conf").read_text()
        for pattern, replacement in {
            "/etc/mosquitto/puc|/var/lib/mosquitto": str(self.folder),
            r"^listener (\d+)": lambda found: f"listener {self.ports[int(found[1])]} 127.0.0.1",
            "^log_dest .*": "log_dest stderr",
            **changes,
        }.items():
            text, count = re.subn(pattern, replacement, text, flags=re.M)
            assert count
        broker.settings = text

    def tls(self, name=None, authority=None):
        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        if name:
            self.certificate(name, authority).configure_cert(context)
        return context

    def certificate(self, name, authority=None):
        return (authority or self.stations_authority).issue_cert("x.invalid", common_name=name)

    def station(self, name, *filters, port=STATIONS, **more):
        if port == CERTIFIED:
            return Onlooker(self.ports[port], *filters, tls=self.tls(name), **more)
        login = (name, f"stations-{name}")
        return Onlooker(self.ports[port], *filters, login=login, tls=self.tls(), **more)

    def official(self, name, *filters, **more):
        login = (name, f"department-{name}")
        return Onlooker(self.ports[DEPARTMENT], *filters, login=login, tls=self.tls(), **more)

    def collector_access(self):
        login = ("collector", "department-collector")
        return Access("127.0.0.1", self.ports[DEPARTMENT], *login, self.tls())

    def bridge(self, station, port=STATIONS, **settings):
        settings = {"ca_file": str(self.folder / "ca.pem")} | settings
        return bridge_of(station, f"mqtts://127.0.0.1:{self.ports[port]}", **settings)


@pytest.fixture
def site(mosquitto):
    with ExitStack() as stack:

        def start(changes=None, host="127.0.0.1"):
            made = Site(mosquitto(), changes or {}, host)
            stack.enter_context(made.broker)
            return made

        yield start


@contextmanager
def everything_seen(site):
    """Gives a list, which then holds the topics on which the broker passed a message on."""
    passed = []
    with site.official("monitor", "puc/#") as monitor:
        yield passed
        with site.official("collector") as collector:
            collector.say(topic("end", "receipts"), "end")
        until(lambda: monitor.seen and monitor.seen[-1].payload == b"end")
    passed += [each.topic for each in monitor.seen[:-1]]


@pytest.mark.parametrize("changes", [None, OPEN], ids=["shipped", "open"])
@pytest.mark.parametrize("port", [STATIONS, CERTIFIED])
@pytest.mark.parametrize("name", ["A", "collector"])
def test_a_station_writes_only_its_own_and_no_receipt(site, changes, port, name):
    site, tried = site(changes), [topic(whose, kind) for whose in (name, "B") for kind in KINDS]
    with everything_seen(site) as passed, site.station(name, port=port) as station:
        for each in tried:
            station.say(each, "x")
    assert passed == (tried if changes else tried[:3])


@pytest.mark.parametrize("changes", [None, OPEN], ids=["shipped", "open"])
def test_a_station_leaves_no_will_for_another(site, changes):
    site = site(changes)
    with everything_seen(site) as passed, site.station("A", will=(topic("B", "status"), "x")):
        site.station("A").__exit__()  # pushes the first off, which makes its will due
    assert passed == ([topic("B", "status")] if changes else [])


@pytest.mark.parametrize("changes", [None, OPEN], ids=["shipped", "open"])
@pytest.mark.parametrize(
    ("name", "port"), [("A", STATIONS), ("A", CERTIFIED), ("collector", STATIONS)]
)
def test_a_station_reads_only_its_own_receipts(site, changes, name, port):
    site = site(changes)
    filters = ("#", topic("+", "+"), topic("B", "status"), "$share/g/puc/#")
    with site.station("B") as other, site.official("collector") as collector:
        other.say(topic("B", "status"), "retained", retain=True)
        with site.station(name, *filters, port=port) as station:
            for kind in KINDS[:3]:
                other.say(topic("B", kind), "x")
            for whose in ("B", name):
                collector.say(topic(whose, "receipts"), whose)
            until(lambda: any(each.payload == name.encode() for each in station.seen))
    others = {topic("B", kind) for kind in KINDS} if changes else set()
    assert {each.topic for each in station.seen} == {topic(name, "receipts")} | others


@pytest.mark.parametrize("changes", [None, OPEN], ids=["shipped", "open"])
def test_nor_does_a_kept_session_gather_anothers_data(site, changes):
    site = site(changes)
    site.station("A", "#", client_id="A", clean=False).__exit__()
    with site.station("B") as other:
        other.say(topic("B", "records"), "x")
    with site.station("A", client_id="A", clean=False) as back, site.official("collector") as ours:
        ours.say(topic("A", "receipts"), "x")
        until(lambda: back.on("receipts"))
    assert len(back.on("records")) == bool(changes)


@pytest.mark.parametrize("changes", [None, OPEN], ids=["shipped", "open"])
def test_a_monitor_writes_nothing(site, changes):
    site = site(changes)
    with everything_seen(site) as passed, site.official("monitor") as monitor:
        for kind in KINDS:
            monitor.say(topic("A", kind), "x")
    assert len(passed) == (4 if changes else 0)


@pytest.mark.parametrize("changes", [None, {"^use_username_as_clientid.*": ""}])
@pytest.mark.parametrize("port", [STATIONS, CERTIFIED])
def test_a_station_cannot_push_another_off_by_its_client_id(site, changes, port):
    site = site(changes)
    with site.station("B", topic("B", "receipts"), client_id="B") as victim:
        with site.station("A", client_id="B", port=port), site.official("collector") as collector:
            collector.say(topic("B", "receipts"), "x")
        until(lambda: victim.seen or victim.dropped)
        assert victim.dropped == bool(changes)


@pytest.mark.parametrize(
    "changes",
    [None, {"^allow_anonymous.*": "allow_anonymous true", "^(password_f|require_c|use_).*": ""}],
    ids=["shipped", "open"],
)
def test_strangers_are_refused(site, changes):
    site = site(changes)
    for port, login, tls in (
        (STATIONS, None, site.tls()),
        (DEPARTMENT, None, site.tls()),
        (CERTIFIED, None, site.tls()),
        (STATIONS, ("A", "wrong"), site.tls()),
        (DEPARTMENT, ("collector", "stations-collector"), site.tls()),
        (CERTIFIED, None, site.tls("A", trustme.CA())),
    ):
        try:
            with Onlooker(site.ports[port], login=login, tls=tls) as stranger:
                is_in = stranger.is_in
        except (ssl.SSLError, ConnectionError):
            is_in = False
        assert is_in == bool(changes), (port, login)


@pytest.mark.parametrize("changes", [None, {"^max_packet_size.*": ""}], ids=["shipped", "open"])
def test_a_huge_packet_goes_no_further_than_the_broker(site, changes):
    site = site(changes)
    with everything_seen(site) as passed, site.station("A") as station:
        station.say(topic("A", "live"), bytes(256 * 1024))
        sent = station.client.publish(topic("A", "records"), bytes(300_000), 1)
        until(lambda: station.dropped or sent.is_published())
    assert passed == [topic("A", "live"), topic("A", "records")][: 2 if changes else 1]


def test_a_status_outlives_the_broker(site):
    site = site()
    with site.station("A") as station:
        station.say(topic("A", "status"), "kept", retain=True)
    site.broker.stop()
    site.broker.start()
    with site.official("monitor", "puc/#") as monitor:
        assert until(lambda: monitor.seen)[0].payload == b"kept"


def test_records_arrive_by_password_and_by_certificate(site, tmp_path, office, quick):
    site, first, second = site(), office.board("one", 3), office.board("two", 3)
    a, b = station_holding(tmp_path / "a", first), station_holding(tmp_path / "b", second)
    (a.folder / "password").write_text("stations-A\r\n")
    certificate = site.certificate("C")
    certificate.cert_chain_pems[0].write_to_path(b.folder / "c.pem")
    certificate.private_key_pem.write_to_path(b.folder / "c.key")
    with (
        office.collecting(site.collector_access()),
        site.bridge(a, password_file="password"),
        site.bridge(b, CERTIFIED, name="C", certificate_file="c.pem", key_file="c.key"),
    ):
        until(lambda: outbox_of(a) == outbox_of(b) == (0, 0))
    assert office.held() == digests(first + second)


@pytest.mark.parametrize("knows_the_password", [False, True])
def test_a_station_cannot_join_the_collectors_group_and_swallow_records(
    site, tmp_path, postgresql, knows_the_password
):
    site = site()
    with Database(postgresql.new_database(), create=True) as database:
        office, access = Office(tmp_path, database), site.collector_access()
        guess = access if knows_the_password else Access("127.0.0.1", 1, "collector", "stations-B")
        group = office.collector(guess).connection.subscriptions[0][0]
        with (
            office.collecting(access) as collector,
            site.station("B", group) as thief,
            site.station("A") as station,
        ):
            for index in range(10):
                station.say(topic("A", "records"), str(index))
            station.say(topic("A", "status"), '{"station": "A", "state": "online"}')
            until(lambda: any(row.state == "online" for row in office.rows("stations")))
        assert (collector.tally["set_aside"], thief.seen) == (5 if knows_the_password else 10, [])


@pytest.mark.parametrize(
    ("host", "stranger", "password", "words"),
    [
        ("127.0.0.1", False, "stations-A", ""),
        ("127.0.0.1", True, "stations-A", "local issuer certificate; broker.ca_file must hold"),
        ("other.invalid", False, "stations-A", "certificate is refused: IP address mismatch"),
        ("127.0.0.1", False, "hunter2", "Not authorized, as user A, with the password from PUC_MQ"),
    ],
)
def test_the_bridge_says_why_it_is_not_in(
    site, tmp_path, monkeypatch, caplog, host, stranger, password, words
):
    site = site(host=host)
    if stranger:
        trustme.CA().cert_pem.write_to_path(site.folder / "ca.pem")
    monkeypatch.setenv("PUC_MQTT_PASSWORD", password)
    with site.bridge(station_holding(tmp_path, [])) as bridge:
        link = bridge.connection
        until(lambda: link.problem or link.is_up)
        time.sleep(0.05)
        assert link.is_up == (not words)
    assert words in link.problem
    assert words in caplog.text
    assert password not in caplog.text + repr(vars(link)) + repr(vars(bridge))


@pytest.mark.parametrize(
    ("held", "words"),
    [
        ("stations-A\r\nthe department gave us this\n", ""),
        ("stations-A \n", "password, which starts or ends with a blank"),
        (None, "as user A; no password is set"),
    ],
)
def test_a_password_file_as_people_write_it(site, tmp_path, held, words):
    (tmp_path / "password").write_text(held or "")
    name = "password" * bool(held)
    with site().bridge(station_holding(tmp_path, []), password_file=name) as bridge:
        link = bridge.connection
        until(lambda: link.problem or link.is_up)
        assert (link.is_up, words in link.problem) == (not words, True)


def test_plain_mqtt_to_a_tls_port_suggests_mqtts(site, tmp_path):
    url = f"mqtt://127.0.0.1:{site().ports[STATIONS]}"
    with bridge_of(station_holding(tmp_path, []), url) as bridge:
        assert "use mqtts://" in until(lambda: bridge.connection.problem)


def test_a_name_that_is_not_the_users_is_blamed_for_missing_receipts(
    site, tmp_path, monkeypatch, quick
):
    monkeypatch.setenv("PUC_MQTT_PASSWORD", "stations-B")
    station = station_holding(tmp_path, made(bytes(32), "one", 1))
    with site().bridge(station, username="B") as bridge:
        assert "station is A but broker.username is B" in until(lambda: bridge.trouble)


def test_a_monitor_with_the_collectors_password_is_told_of_a_refusal(site):
    with Feed(replace(site().collector_access(), username="monitor")) as feed:
        until(lambda: "connecting" not in feed.problem)
        assert feed.problem.startswith("the broker refuses us: Not authorized, as user monitor")


@pytest.mark.parametrize("name", ["puc-bridge.service", "puc-collector@.service"])
def test_systemd_accepts_the_units(tmp_path, name):
    analyze = find("systemd-analyze") or pytest.skip("systemd is not installed")
    unit = tmp_path / name
    unit.write_text((DEPLOY / name).read_text().replace("/opt/puc/bin/puc", sys.executable))
    words = [analyze, "verify", str(unit).replace("@.", "@1.")]
    done = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "puc-" in done.stderr) == (0, False), done.stderr
