//! A meter's numbers for people: what each one is, and its value in the unit of the meter's display.

use mbus_host::{
    Decimal, Function, Modifier, Quantity, Readout, Record, Register, Unit, mbus_app::DeviceType,
};

use crate::clock::Seconds;

/// The registers that count up, the one to bill first.
const COUNTERS: [Quantity; 4] =
    [Quantity::Energy, Quantity::HeatCostAllocation, Quantity::Volume, Quantity::Mass];
/// What a device without a counter is there for.
const SENSORS: [Quantity; 6] = [
    Quantity::ExternalTemperature,
    Quantity::Temperature,
    Quantity::CarbonDioxide,
    Quantity::RelativeHumidity,
    Quantity::Pressure,
    Quantity::Power,
];

/// One value of a meter through time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Series {
    pub quantity: Quantity,
    /// The record's base unit.
    pub unit: Unit,
    pub modifiers: Box<[Modifier]>,
    pub function: Function,
    pub storage: u64,
    pub tariff: u32,
    pub subunit: u16,
}

#[derive(Clone, Debug)]
pub struct Figure {
    pub series: Series,
    /// In the [`Series::shown_unit`].
    pub number: Decimal,
    pub time: Seconds,
}

impl Series {
    pub fn of(record: &Record) -> Option<Self> {
        Some(Self {
            quantity: record.quantity()?,
            unit: record.unit(),
            modifiers: record.modifiers().into(),
            function: record.function()?,
            storage: record.storage()?,
            tariff: record.tariff()?,
            subunit: record.subunit()?,
        })
    }

    /// The series that have a number in these readouts, each with it.
    pub fn numbers_in(readouts: &[Readout]) -> Vec<(Self, Decimal)> {
        let mut numbers: Vec<(Self, Decimal)> = Vec::new();
        for readout in readouts {
            for series in readout.records().iter().filter_map(Self::of) {
                if numbers.iter().all(|(other, _)| *other != series)
                    && let Some(number) = series.number_in(readout)
                {
                    numbers.push((series, number));
                }
            }
        }
        numbers
    }

    /// Its number in the shown unit, unless that is invalid, unprotected or ambiguous.
    pub fn number_in(&self, readout: &Readout) -> Option<Decimal> {
        let register = Register::new(self.quantity, self.shown_unit())
            .with_modifiers(&self.modifiers)
            .with_function(self.function)
            .with_storage(self.storage)
            .with_tariff(self.tariff)
            .with_subunit(self.subunit);
        readout.number_in(register).ok()
    }

    pub fn shown_unit(&self) -> Unit {
        shown_unit(self.unit)
    }

    pub fn is_current(&self) -> bool {
        self.storage == 0 && self.function == Function::Instantaneous
    }

    /// Whether its growth is a consumption.
    pub fn is_counter(&self) -> bool {
        self.is_current() && self.is_plain_or_directed() && COUNTERS.contains(&self.quantity)
    }

    pub fn is_plain_or_directed(&self) -> bool {
        matches!(*self.modifiers, [] | [Modifier::FORWARD | Modifier::BACKWARD])
    }

    /// Such as `Energy, backward, tariff 2`.
    pub fn name(&self) -> String {
        let words = [self.quantity.name().to_owned()].into_iter().chain(self.qualifiers());
        capitalized(&words.collect::<Vec<_>>().join(", ").replace('-', " "))
    }

    /// Such as `energy_backward_tariff_2_wh`, for a query, a label or a topic.
    pub fn key(&self) -> String {
        let unit = self.unit.to_string().to_lowercase();
        let words = [self.quantity.name().to_owned()].into_iter().chain(self.qualifiers()).chain([unit]);
        let text = words.collect::<Vec<_>>().join(" ");
        let words = text.split(|character: char| !character.is_ascii_alphanumeric());
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
    }

    fn qualifiers(&self) -> impl Iterator<Item = String> {
        let function = match self.function {
            Function::Instantaneous => None,
            Function::Error => Some("during an error".into()),
            function => Some(function.to_string()),
        };
        let numbers = [
            ("stored value", self.storage),
            ("tariff", self.tariff.into()),
            ("subunit", self.subunit.into()),
        ];
        let numbers = numbers.into_iter().filter(|(_, number)| *number > 0);
        let modifiers = self.modifiers.iter().map(ToString::to_string);
        modifiers.chain(function).chain(numbers.map(|(name, number)| format!("{name} {number}")))
    }

    /// The series with the lowest rank is a meter's main reading. Most have none.
    pub fn rank(&self, device_type: Option<DeviceType>) -> Option<impl Ord + use<>> {
        let place = COUNTERS.iter().chain(&SENSORS).position(|quantity| *quantity == self.quantity)?;
        let is_billed = self.quantity == Quantity::Volume && (is_water(device_type) || is_gas(device_type));
        let is_backward = *self.modifiers == [Modifier::BACKWARD];
        let rank = (!is_billed, place, self.subunit, is_backward, self.tariff, self.modifiers.len());
        (self.is_current() && self.is_plain_or_directed()).then_some(rank)
    }
}

pub fn shown_unit(base: Unit) -> Unit {
    match base {
        Unit::WATT_HOUR => Unit::KILOWATT_HOUR,
        Unit::JOULE => Unit::GIGAJOULE,
        other => other,
    }
}

/// A unit as it is printed on a meter.
pub fn unit_in_print(unit: Unit) -> String {
    unit.to_string().replace("m3", "m³").replace("ft3", "ft³")
}

pub fn is_water(device_type: Option<DeviceType>) -> bool {
    use DeviceType as Type;
    matches!(
        device_type,
        Some(
            Type::WATER
                | Type::WARM_WATER
                | Type::HOT_WATER
                | Type::COLD_WATER
                | Type::HOT_AND_COLD_WATER
                | Type::IRRIGATION_WATER
                | Type::WATER_DATA_LOGGER
                | Type::WASTE_WATER
        )
    )
}

pub fn is_gas(device_type: Option<DeviceType>) -> bool {
    matches!(device_type, Some(DeviceType::GAS | DeviceType::GAS_DATA_LOGGER | DeviceType::GAS_CONVERTER))
}

pub fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
