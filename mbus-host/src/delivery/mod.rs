//! Takes finished reports to a folder or a server, and says for certain whether they arrived.
//!
//! | Destination | Feature | Delivered when |
//! |---|---|---|
//! | A folder's path | | the file and the folder are synced |
//! | `ftp://`, `ftps://` | `ftp` | the server confirms the rename, or the transfer where it forbids renaming |
//! | `http://`, `https://` | `http` | the status is 2xx |
//! | `tcp://`, `tls://` | `tcp` | the peer has closed too, or the close has timed out without a reset |
//! | `mqtt://`, `mqtts://` | `mqtt` | the broker sends PUBACK |
//!
//! The feature `deliveries` gives all of them. After any failure the same file can be delivered again.
//!
//! ```
//! use mbus_host::delivery::{Destination, Options, ReportFile};
//!
//! # let folder = tempfile::tempdir()?;
//! # let url_or_path = folder.path().to_str().unwrap();
//! let destination = Destination::new(url_or_path, &Options::new())?;
//! destination.deliver(&ReportFile::new("events.csv", "text/csv", "#key;value\r\nevent;boot\r\n"))?;
//! # assert!(folder.path().join("events.csv").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod destination;
mod error;
mod file;
mod folder;
mod message;
mod options;
#[cfg(feature = "tcp")]
mod server;

pub use destination::{Destination, Protocol};
pub use error::{Error, Step};
pub use file::ReportFile;
pub use folder::{Folder, NewFile};
pub use message::Message;
pub use options::Options;
