//! A serial port of the operating system as a [`Port`].

use std::{io, time::Duration};

use mbus_master::{Baud, Parity, Port};
use serialport::{ClearBuffer, DataBits, SerialPort, SerialPortBuilder, StopBits};

const WRITE_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) struct Serial(Box<dyn SerialPort>);

impl Serial {
    pub(super) fn open(device: &str, rate: u32, parity: Parity) -> io::Result<Self> {
        let settings = serialport::new(device, rate)
            .data_bits(DataBits::Eight)
            .parity(setting(parity))
            .stop_bits(StopBits::One);
        let port = open_locked(settings, device)?;
        port.clear(ClearBuffer::Input)?;
        Ok(Self(port))
    }
}

/// The system's exclusive mode ends with a device's last close, but a pseudo-terminal stays open at
/// its other end. After Ctrl-C, only root could open it again. So it keeps only the advisory lock,
/// which ends with the process and still keeps a second program of ours out.
#[cfg(unix)]
fn open_locked(settings: SerialPortBuilder, device: &str) -> serialport::Result<Box<dyn SerialPort>> {
    let mut port = settings.open_native()?;
    let path = std::fs::canonicalize(device)?;
    if ["/dev/pts/", "/dev/ttys"].iter().any(|prefix| path.to_string_lossy().starts_with(prefix)) {
        port.set_exclusive(false)?;
    }
    Ok(Box::new(port))
}

#[cfg(not(unix))]
fn open_locked(settings: SerialPortBuilder, _device: &str) -> serialport::Result<Box<dyn SerialPort>> {
    settings.open()
}

fn setting(parity: Parity) -> serialport::Parity {
    match parity {
        Parity::None => serialport::Parity::None,
        Parity::Even => serialport::Parity::Even,
    }
}

impl Port for Serial {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.set_timeout(WRITE_TIMEOUT)?;
        self.0.write_all(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.0.set_timeout(timeout)?;
        self.0.read(buffer)
    }

    fn set_baud(&mut self, baud: Baud) -> io::Result<()> {
        self.0.flush()?;
        Ok(self.0.set_baud_rate(baud.rate())?)
    }

    fn set_parity(&mut self, parity: Parity) -> io::Result<()> {
        self.0.flush()?;
        Ok(self.0.set_parity(setting(parity))?)
    }
}
