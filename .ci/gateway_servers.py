"""A simulated bus and receiver, through the gateway, to real servers, and the same values back from what arrived."""

import json
import logging
import subprocess
import sys
from decimal import Decimal
from typing import Any

import jinja2.sandbox
from deliveries_check import SAMPLES, expect
from deliveries_servers import (
    HOST,
    PASSWORD,
    USER,
    Certificates,
    Security,
    Setup,
    ftp,
    http,
    running,
    start_mosquitto,
)
from gateway_rig import Rig, free_port, json_lines, report, run_cases, wait_for
from prometheus_client.parser import text_string_to_metric_families

LABEL = '<script>alert("a/+#")</script>\n=1+1\\'
# Two telegrams of the heat meter, one of each other wired meter, and two by radio.
TELEGRAMS = 6
# One value of each meter, as the samples have it.
EXPECTED = {
    ("12345678", "energy", Decimal(48_213_000)),
    ("70112233", "power", Decimal(-1240)),
    ("24001001", "volume", Decimal("0.018")),
    ("23456789", "volume", Decimal("12.565")),
}
LOGIN = 'password_env = "SECRET"\nevery = "readout"'


def values_of(readouts: list[Any]) -> list[tuple[str, str, Decimal]]:
    records = [(readout["id"], record) for readout in readouts for record in readout["records"]]
    numbers = [(meter, record) for meter, record in records if isinstance(record["value"], int | Decimal)]
    return sorted((meter, record["quantity"], Decimal(record["value"])) for meter, record in numbers)


def values_come_back_from_each_server(rig: Rig) -> None:
    certificates = Certificates(rig.folder / "certificates")
    secure, plain = Setup(rig.folder, certificates, Security.TLS), Setup(rig.folder, certificates, Security.PLAIN)
    ftp_site, http_site = rig.stack.enter_context(ftp(secure)), rig.stack.enter_context(http(plain))
    broker = f"mqtt://{USER}@{HOST}:{start_mosquitto(plain, rig.stack)}"
    subscriber = ["mosquitto_sub", "--unix", f"{rig.folder}/broker", "-u", USER, "-P", PASSWORD, "-q", "1", "-t", "#"]
    # The broker keeps the messages for this session until the subscriber is back.
    session = [*subscriber, "--id", "back-end", "--disable-clean-session"]
    subprocess.run([*session, "-E"], check=True)
    heard = rig.folder / "messages"
    rig.stack.enter_context(running(*session, "-v", stdout=rig.stack.enter_context(heard.open("wb"))))

    bus, stick = free_port(), free_port()
    rig.simulate(bus, SAMPLES / "bus.hex")
    rig.simulate(stick, "--receiver", "im871a", SAMPLES / "telegrams.hex")
    quoted = '"' + LABEL.replace('"', '""') + '"'
    (rig.folder / "meters.csv").write_text((SAMPLES / "meters.csv").read_text().replace("Flat 1", quoted))
    rig.environment["SECRET"] = PASSWORD
    rig.configure(
        'meters = "meters.csv"\n',
        f'[[bus]]\nport = "tcp://{HOST}:{bus}"\naddresses = [1, 5]\nids = ["24001001"]\nevery = "3650d"\n',
        f'[[radio]]\nport = "tcp://{HOST}:{stick}"\nreceiver = "im871a"\n',
        report("ftp", "2112", ftp_site.url, f'{LOGIN}\nca_file = "certificates/ca"'),
        report("http", "3102", http_site.url, LOGIN),
        report("mqtt", "readings", f"{broker}/plain", LOGIN),
        report("home", "home-assistant", f"{broker}/home", LOGIN),
        report("folder", "json-2", "out"),
    )
    rig.start()
    wait_for("all telegrams", lambda: rig.stored() == TELEGRAMS)
    rig.wait_until_delivered()
    stored = values_of(rig.export())
    expect(EXPECTED <= set(stored), f"the store has {stored}")

    def messages(start: str) -> list[tuple[str, Any]]:
        lines = [line.split(" ", 1) for line in heard.read_text().split("\n")[:-1] if line.startswith(start)]
        return [(topic, json_lines(payload)[0]) for topic, payload in lines]

    wait_for("all messages", lambda: len(messages("plain/")) == len(messages("home/")) == TELEGRAMS)
    arrived = {
        "FTP": [readout for file in ftp_site.reports() for readout in rig.decode(file)],
        "HTTP": [readout for file in http_site.reports() for readout in rig.decode(file)],
        "MQTT": [readout for _, readout in messages("plain/")],
        "the folder": [readout for file in rig.files("out") for readout in rig.decode(file.read_bytes())],
    }
    for way, readouts in arrived.items():
        expect(values_of(readouts) == stored, f"{way} gives {values_of(readouts)}, and the store {stored}")
    expect(all(topic == f"plain/{readout['id']}" for topic, readout in messages("plain/")), "a topic is not its meter's")
    check_discovery(messages("homeassistant/"), messages("home/"))
    retained = subprocess.check_output([*subscriber, "-t", "x", "--retained-only", "-C", "1", "-F", "%t"], timeout=60)
    expect(retained.startswith(b"home"), f"the retained topic is {retained!r}")

    samples = [sample for family in text_string_to_metric_families(rig.get("/metrics")) for sample in family.samples]
    label = next(readout["label"] for readout in arrived["MQTT"] if readout["id"] == "23456789")
    expect(label.startswith("<script>") and any(s.labels.get("label") == label for s in samples), "the label has changed")
    rig.stop()
    for path in [rig.folder / "log", *rig.folder.glob("gateway.db*")]:
        key = "5f1c7a30d2e94b8866a1c0de73b52f04"
        secrets = (PASSWORD.encode(), key.encode(), bytes.fromhex(key))
        expect(not any(secret in path.read_bytes() for secret in secrets), f"{path.name} holds a secret")


def check_discovery(sensors: list[tuple[str, Any]], states: list[tuple[str, Any]]) -> None:
    """Renders each sensor's template as Home Assistant does, which ignores an empty result."""
    jinja = jinja2.sandbox.ImmutableSandboxedEnvironment(undefined=jinja2.StrictUndefined)
    shown = set()
    for _, sensor in sensors:
        for topic, state in states:
            with_floats = json.loads(json.dumps(state, default=float))
            if topic == sensor["state_topic"] and (text := jinja.from_string(sensor["value_template"]).render(value_json=with_floats)):
                facts = (sensor.get("device_class"), sensor["state_class"], sensor.get("unit_of_measurement"))
                shown.add((topic, sensor["name"], float(text), *facts))
    expected = {
        ("home/12345678", "Energy", 48213, "energy", "total_increasing", "kWh"),
        ("home/12345678", "Flow temperature", 68.4, "temperature", "measurement", "°C"),
        ("home/23456789", "Volume", 12.565, "water", "total_increasing", "m³"),
        ("home/70112233", "Energy, tariff 2", 6119.02, "energy", "total_increasing", "kWh"),
    }
    expect(expected <= shown, f"Home Assistant would show {shown}")
    expect(len(shown) == len(sensors) == len({sensor["unique_id"] for _, sensor in sensors}), "a sensor has not one value")
    expect(all(topic.count("/") == 4 for topic, _ in sensors), "a label has got into a topic")


if __name__ == "__main__":
    logging.getLogger("pyftpdlib").addHandler(logging.NullHandler())
    run_cases(sys.argv[1], values_come_back_from_each_server)
