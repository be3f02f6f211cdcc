//! Prints the protected records of the hex telegrams on standard input, one telegram a line.
//!
//! The argument is a key store with a header line and rows of `id;key`.

use std::{
    collections::HashMap,
    env,
    error::Error,
    fs,
    io::{self, Write},
    time::Instant,
};

use mbus_app::{MeterId, Security};
use wmbus::{Counters, Decoder, Fragments, Key, Layouts};

const LONGEST_MESSAGE: usize = 1024;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let keys = load_keys(&env::args().nth(1).ok_or("usage: receiver KEYS.csv < TELEGRAMS")?)?;
    let mut fragments = Fragments::<4, LONGEST_MESSAGE>::new();
    let mut layouts = Layouts::<16>::new();
    let mut counters = Counters::<1000>::new();
    // Only authenticated telegrams have a counter. Demand `Authenticated` to shut out every replay.
    let mut decoder = Decoder::new(&keys)
        .with_required_security(Security::Decrypted)
        .with_fragments(&mut fragments)
        .with_layouts(&mut layouts)
        .with_counters(&mut counters);

    let start = Instant::now();
    for (number, line) in (1..).zip(io::stdin().lines()) {
        let line = line?;
        // A time may stand before the telegram.
        let Some(hex) = line.split_whitespace().last().filter(|_| !line.starts_with('#')) else { continue };
        decoder.set_time(start.elapsed());
        if let Err(error) = print_records(&mut decoder, hex) {
            eprintln!("line {number}: {error}");
        }
    }
    Ok(())
}

fn load_keys(path: &str) -> Result<HashMap<MeterId, Key>> {
    let mut keys = HashMap::new();
    for (number, row) in (1..).zip(fs::read_to_string(path)?.lines()).skip(1) {
        let mut cells = row.split(';');
        if let (Some(id), Some(key)) = (cells.next(), cells.next().filter(|key| !key.is_empty())) {
            let place = |error| format!("{path}:{number}: {error}");
            keys.insert(id.parse().map_err(place)?, key.parse().map_err(place)?);
        }
    }
    Ok(keys)
}

fn print_records(decoder: &mut Decoder<'_>, hex: &str) -> Result<()> {
    let bytes = hex::decode(hex)?;
    let mut buffer = [0; wmbus::BUFFER_LEN + 3 * LONGEST_MESSAGE];
    let telegram = decoder.decode(&bytes, &mut buffer)?;
    let id = telegram.id().ok_or("the telegram names no meter")?;
    // A fragment that does not complete its message has no records.
    for record in telegram.records() {
        // A meter's text may hold control characters.
        let record = record?.to_string();
        writeln!(io::stdout(), "{id} {} {}", telegram.security(), record.escape_debug())?;
    }
    Ok(())
}
