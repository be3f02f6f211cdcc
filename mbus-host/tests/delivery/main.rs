//! Deliveries to a folder.

mod folder;
