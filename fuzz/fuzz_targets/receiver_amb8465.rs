//! The set-up and the framer of the receiver `amb8465`, against a simulated stick and arbitrary bytes.
#![no_main]

use mbus_fuzz::receiver::{Input, check_receiver};

libfuzzer_sys::fuzz_target!(|input: Input| check_receiver(wmbus::receiver::Model::Amb8465, &input));
