//! Streams.

use std::sync::mpsc;

use super::*;

fn read_all(mut stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map(|_| bytes)
}

/// A peer that reads nothing, and hands its socket to the test to keep it open.
fn stalled_peer() -> (String, JoinHandle<TcpStream>) {
    let (address, mock) = serve(|socket| socket);
    (format!("tcp://{address}"), mock)
}

#[test]
fn the_stream_is_the_report_and_ends_in_order() {
    let (address, mock) = serve(read_all);
    deliver(&format!("tcp://{address}"), &options(), &large_report()).unwrap();
    assert!(mock.join().unwrap().unwrap() == large_report().bytes());

    let authority = Authority::new();
    let accept = authority.acceptor();
    let (address, mock) = serve(|socket| read_all(accept(socket)));
    deliver(&format!("tls://{address}"), &authority.trusted_with_certificate(), &report()).unwrap();
    assert_eq!(mock.join().unwrap().unwrap(), BYTES);
}

#[test]
fn a_peer_that_keeps_its_side_open_has_the_report() {
    let (url, mock) = stalled_peer();
    deliver(&url, &options().with_timeout(Duration::from_secs(2)), &report()).unwrap();
    assert_eq!(read_all(mock.join().unwrap()).unwrap(), BYTES);
}

#[test]
fn a_peer_that_leaves_bytes_unread_has_not() {
    for file in [report(), large_report()] {
        let (address, _) = serve(|mut socket| socket.read_exact(&mut [0; 4]));
        assert!(!deliver(&format!("tcp://{address}"), &options(), &file).unwrap_err().is_timeout());
    }
}

#[test]
fn a_transfer_that_stalls_ends_in_a_reset() {
    let (failed, has_failed) = mpsc::channel();
    let (address, mock) = serve(move |socket| has_failed.recv().map(|()| read_all(socket)));
    let options = options().with_timeout(Duration::from_secs(1));
    assert!(deliver(&format!("tcp://{address}"), &options, &large_report()).unwrap_err().is_timeout());
    failed.send(()).unwrap();
    assert_eq!(mock.join().unwrap().unwrap().unwrap_err().kind(), io::ErrorKind::ConnectionReset);
}

#[test]
#[cfg(target_os = "linux")]
fn bytes_that_stay_in_our_own_buffer_are_not_delivered() {
    let (url, _mock) = stalled_peer();
    let file = ReportFile::new(NAME, "text/csv", vec![b'7'; 1 << 20]);
    assert!(deliver(&url, &options().with_timeout(Duration::from_secs(2)), &file).unwrap_err().is_timeout());
}
