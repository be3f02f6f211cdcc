//! Home Assistant's MQTT discovery: a sensor for each current value, which picks it from the meter's JSON.

use mbus_host::{Decimal, Modifier, Quantity, Readout, Unit, delivery::Message, mbus_app::DeviceType};
use serde_json::json;

use super::messages::plain;
use crate::figure::{self, Series};

const PREFIX: &str = "homeassistant";

/// Each device class with the quantities that it serves, and the units that Home Assistant takes for it.
const CLASSES: [(&str, &[Quantity], &[&str]); 17] = [
    ("energy", &[Quantity::Energy], &["kWh", "GJ", "cal"]),
    ("volume", &[Quantity::Volume], &["m³", "ft³", "gal"]),
    ("weight", &[Quantity::Mass], &["kg"]),
    ("power", &[Quantity::Power], &["W"]),
    ("volume_flow_rate", &[Quantity::VolumeFlow], &["m³/h", "gal/min"]),
    (
        "temperature",
        &[
            Quantity::FlowTemperature,
            Quantity::ReturnTemperature,
            Quantity::ExternalTemperature,
            Quantity::Temperature,
        ],
        &["°C", "°F"],
    ),
    ("humidity", &[Quantity::RelativeHumidity], &["%"]),
    ("pressure", &[Quantity::Pressure], &["bar"]),
    ("voltage", &[Quantity::Voltage], &["V"]),
    ("current", &[Quantity::Current], &["A"]),
    ("frequency", &[Quantity::Frequency], &["Hz"]),
    ("reactive_power", &[Quantity::ReactivePower], &["var"]),
    ("apparent_power", &[Quantity::ApparentPower], &["VA"]),
    ("carbon_dioxide", &[Quantity::CarbonDioxide], &["ppm"]),
    ("carbon_monoxide", &[Quantity::CarbonMonoxide], &["ppm"]),
    ("illuminance", &[Quantity::Illuminance], &["lx"]),
    (
        "duration",
        &[Quantity::OnTime, Quantity::OperatingTime, Quantity::RemainingBatteryLife],
        &["s", "min", "h", "d"],
    ),
];

pub fn discovery(
    serial: &str,
    meter: &str,
    state_topic: &str,
    readout: &Readout,
) -> impl Iterator<Item = Message> {
    let node = format!("mbus_{}_{meter}", plain(serial));
    let kind = readout.device_type().map(|kind| kind.to_string());
    let device = json!({
        "identifiers": [node],
        "name": readout.label().map_or_else(|| format!("Meter {meter}"), Into::into),
        "manufacturer": readout.manufacturer().map_or("unknown".into(), |maker| maker.to_string()),
        "model": kind.as_deref().unwrap_or("meter"),
        "serial_number": meter,
    });
    let all = Series::numbers_in(std::slice::from_ref(readout)).into_iter().map(|(series, _)| series);
    all.filter(is_sensor).map(move |series| {
        let unit = figure::unit_in_print(series.shown_unit()).replace("USgal", "gal");
        let is_total = series.is_counter()
            || matches!(series.quantity, Quantity::ReactiveEnergy | Quantity::ApparentEnergy);
        let mut sensor = json!({
            "name": series.name(),
            "unique_id": format!("{node}_{}", series.key()),
            "state_topic": state_topic,
            "value_template": value_template(&series),
            "state_class": if is_total { "total_increasing" } else { "measurement" },
            "device": device,
        });
        if let Some(class) = device_class(series.quantity, &unit, readout.device_type()) {
            sensor["device_class"] = class.into();
        }
        if !unit.is_empty() {
            sensor["unit_of_measurement"] = unit.into();
        }
        Message::new(format!("{PREFIX}/sensor/{node}/{}/config", series.key()), sensor.to_string())
            .with_retain(true)
    })
}

/// Numbers without a unit are mostly codes and settings, and a meter's own text for a unit is not trusted here.
fn is_sensor(series: &Series) -> bool {
    let has_unit = series.unit != Unit::NONE && series.unit.base() != Unit::PLAIN_TEXT;
    series.is_current() && series.is_plain_or_directed() && (has_unit || series.is_counter())
}

fn device_class(quantity: Quantity, unit: &str, device_type: Option<DeviceType>) -> Option<&'static str> {
    let (class, ..) = CLASSES
        .iter()
        .find(|(_, quantities, units)| quantities.contains(&quantity) && units.contains(&unit))?;
    Some(match *class {
        "volume" if figure::is_water(device_type) => "water",
        "volume" if figure::is_gas(device_type) && unit != "gal" => "gas",
        other => other,
    })
}

/// It is empty for a telegram without one sure number, and Home Assistant then keeps the state that it has.
fn value_template(series: &Series) -> String {
    let Series { quantity, unit, tariff, subunit, .. } = series;
    let modifiers = json!(series.modifiers.iter().copied().map(Modifier::name).collect::<Vec<_>>())
        .to_string()
        .replace('"', "'");
    let divisor =
        series.shown_unit().convert(Decimal::from(1), *unit).ok().filter(|divisor| *divisor != 1.into());
    let scale = divisor.map_or(String::new(), |divisor| format!(" / {divisor}"));
    format!(
        "{{% set found = namespace(all=[]) %}}\
         {{% for r in value_json.records if r.quantity == '{quantity}' and r.get('unit', '') == '{unit}' \
         and r.modifiers == {modifiers} and r.function == 'instantaneous' and r.storage == 0 \
         and r.tariff == {tariff} and r.subunit == {subunit} and not r.get('unprotected') %}}\
         {{% set found.all = found.all + [r.value] %}}{{% endfor %}}\
         {{% if found.all | unique | list | length == 1 and found.all[0] is number %}}\
         {{{{ found.all[0]{scale} }}}}{{% endif %}}"
    )
}
