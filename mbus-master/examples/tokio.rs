//! Reads a meter through a TCP gateway with tokio.
//!
//! `Gateway` is what goes into a program. The rest stands in for the gateway and its meter.

use std::{error::Error, net::SocketAddr, time::Duration};

use mbus_app::{Decimal, Quantity, Telegram, Unit};
use mbus_master::{Baud, Config, LongFrame, Operation, PrimaryAddress, Readout, Simulator, Step};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::{Instant, timeout},
};

type Failure = Box<dyn Error + Send + Sync>;

struct Gateway {
    stream: TcpStream,
    epoch: Instant,
}

impl Gateway {
    async fn connect(address: SocketAddr) -> Result<Self, Failure> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Ok(Self { stream, epoch: Instant::now() })
    }

    /// Runs any operation up to its next item, which borrows from the operation.
    async fn next<'o, O: Operation>(&mut self, operation: &'o mut O) -> Result<Option<O::Item<'o>>, Failure> {
        let mut buffer = [0; 512];
        loop {
            match operation.poll_ready(self.now_ms()) {
                Step::Send(bytes) => self.stream.write_all(bytes).await?,
                Step::Wait(ms) => {
                    let read = self.stream.read(&mut buffer);
                    if let Ok(len) = timeout(Duration::from_millis(ms.into()), read).await {
                        match len? {
                            0 => return Err("the gateway closed the connection".into()),
                            len => operation.receive(self.now_ms(), &buffer[..len]),
                        }
                    }
                }
                Step::Item(()) => return Ok(operation.last_item()),
                Step::Done(result) => return Ok(result.map(|()| None)?),
            }
        }
    }

    fn now_ms(&self) -> u32 {
        self.epoch.elapsed().as_millis() as u32
    }
}

/// The volume in each telegram of the meter at address 5.
async fn read_volumes(address: SocketAddr) -> Result<Vec<Decimal>, Failure> {
    let mut gateway = Gateway::connect(address).await?;
    let mut readout = Readout::new(PrimaryAddress(5), Config::gateway(Baud::B2400));
    let mut volumes = Vec::new();
    while let Some(frame) = gateway.next(&mut readout).await? {
        volumes.push(Telegram::from_frame(frame)?.current(Quantity::Volume, Unit::CUBIC_METRE)?);
    }
    Ok(volumes)
}

fn start_demo_gateway() -> Result<SocketAddr, Failure> {
    let mut meters = Simulator::new();
    meters.add(LongFrame::parse_stored(&[0x08, 5, 0x78, 0x01, 0x16, 42, 0x1F])?);
    meters.add(LongFrame::parse_stored(&[0x08, 5, 0x78, 0x01, 0x16, 43])?);
    let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    std::thread::spawn(move || meters.serve(&mut listener.accept()?.0));
    Ok(address)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Failure> {
    for volume in read_volumes(start_demo_gateway()?).await? {
        println!("{volume} m3");
    }
    Ok(())
}

#[tokio::test]
async fn a_spawned_task_reads_every_telegram() {
    let task = tokio::spawn(read_volumes(start_demo_gateway().unwrap()));
    assert_eq!(task.await.unwrap().unwrap(), [42.into(), 43.into()]);
}
