//! The little that depends on the machine: a Cortex-M under a debugger or QEMU, or else the host.

pub use machine::{Console, exit};

/// Nobody listens.
#[derive(Clone, Copy, Debug)]
pub struct Disconnected;

#[cfg(target_os = "none")]
mod machine {
    use cortex_m_semihosting::{debug, hio};

    use super::Disconnected;

    pub struct Console(hio::HostStream);

    impl Console {
        pub fn open() -> Result<Self, Disconnected> {
            hio::hstdout().map(Self).map_err(|()| Disconnected)
        }

        pub fn write(&mut self, bytes: &[u8]) -> Result<(), Disconnected> {
            self.0.write_all(bytes).map_err(|()| Disconnected)
        }
    }

    /// Ends the program, and tells the debugger's standard error how many bytes of stack it took.
    pub fn exit(success: bool) -> ! {
        let used = peak_stack();
        if let Ok(mut log) = hio::hstderr() {
            let _ = log.write_all(
                &[10_000, 1000, 100, 10, 1]
                    .map(|place: usize| b'0' + (used.checked_div(place).unwrap_or(0) % 10) as u8),
            );
        }
        loop {
            debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
        }
    }

    /// cortex-m-rt paints the stack before `main`. What is no longer painted has been used.
    fn peak_stack() -> usize {
        unsafe extern "C" {
            static _stack_end: u32;
            static _stack_start: u32;
        }
        let (mut word, top) = (&raw const _stack_end, &raw const _stack_start);
        // SAFETY: the linker script puts these symbols at the two ends of the stack, which is RAM.
        while word < top && unsafe { word.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
            word = word.wrapping_add(1);
        }
        top.addr() - word.addr()
    }
}

#[cfg(not(target_os = "none"))]
mod machine {
    extern crate std;

    use std::io::{self, Write};

    use super::Disconnected;

    pub struct Console(io::Stdout);

    impl Console {
        pub fn open() -> Result<Self, Disconnected> {
            Ok(Self(io::stdout()))
        }

        pub fn write(&mut self, bytes: &[u8]) -> Result<(), Disconnected> {
            self.0.write_all(bytes).and_then(|()| self.0.flush()).map_err(|_| Disconnected)
        }
    }

    pub fn exit(success: bool) -> ! {
        std::process::exit((!success).into())
    }
}
