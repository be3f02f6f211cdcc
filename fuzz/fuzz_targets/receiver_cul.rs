//! The set-up and the framer of the receiver `cul`, against a simulated stick and arbitrary bytes.
#![no_main]

use mbus_fuzz::receiver::{Input, check_receiver};

libfuzzer_sys::fuzz_target!(|input: Input| check_receiver(wmbus::receiver::Model::Cul, &input));
