//! Messages to a mock broker, whose packets are short enough for a length of one byte.

use mbus_host::delivery::Message;

use super::*;

const ACCEPTED: [u8; 4] = [0x20, 2, 0, 0];

/// A packet's first byte, and what follows its length.
fn read_packet(stream: &mut impl Read) -> (u8, Vec<u8>) {
    let mut head = [0; 2];
    stream.read_exact(&mut head).unwrap();
    let mut rest = vec![0; head[1].into()];
    stream.read_exact(&mut rest).unwrap();
    (head[0], rest)
}

/// Takes the login and the message, and leaves the acknowledgement to the test.
fn take_message(stream: &mut (impl Read + Write)) -> [(u8, Vec<u8>); 2] {
    let connect = read_packet(stream);
    stream.write_all(&ACCEPTED).unwrap();
    [connect, read_packet(stream)]
}

#[test]
fn the_report_is_one_message_with_qos_1() {
    let authority = Authority::new();
    let accept = authority.acceptor();
    let (address, mock) = serve(|socket| {
        let mut stream = accept(socket);
        let packets = take_message(&mut stream);
        stream.write_all(&[0x40, 2, 0, 1]).unwrap();
        (packets, read_packet(&mut stream).0)
    });
    let options = authority.trusted_with_certificate().with_password("p@ss");
    deliver(&format!("mqtts://user@{address}/site%201/gas"), &options, &report()).unwrap();

    let ([connect, publish], last) = mock.join().unwrap();
    assert!(connect.1.ends_with(b"\0\x04user\0\x04p@ss"));
    assert_eq!(publish, (0x32, [b"\0\x0Asite 1/gas\0\x01", BYTES].concat()));
    assert_eq!(last, 0xE0, "DISCONNECT");
}

#[test]
fn a_refused_login_gives_the_brokers_reason() {
    let (address, _) = serve(|mut socket| {
        read_packet(&mut socket);
        socket.write_all(&[0x20, 2, 0, 5]).unwrap();
    });
    let error = deliver(&format!("mqtt://user:secret@{address}/a"), &options(), &report()).unwrap_err();
    assert_eq!(error.to_string(), "the login failed: the server answered CONNACK 5, not authorized");
}

#[test]
fn only_the_messages_own_puback_counts() {
    for reply in [&[][..], &[0x40, 2, 0, 9], &[0x40, 2, 0]] {
        let (address, _) = serve(|mut socket| {
            take_message(&mut socket);
            socket.write_all(reply).unwrap();
        });
        let error = deliver(&format!("mqtt://{address}/a"), &options(), &report()).unwrap_err();
        assert_eq!(error.step(), Step::Confirm, "{error}");
    }
}

#[test]
fn a_caller_may_run_its_own_runtime() {
    let (address, _) = serve(drop);
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let error = runtime.block_on(async { deliver(&format!("mqtt://{address}/a"), &options(), &report()) });
    assert_eq!(error.unwrap_err().step(), Step::Connect);
}

#[test]
fn messages_share_a_connection_and_keep_their_topics() {
    let (address, mock) = serve(|mut socket| {
        let [_, first] = take_message(&mut socket);
        socket.write_all(&[0x40, 2, 0, 1]).unwrap();
        let second = read_packet(&mut socket);
        socket.write_all(&[0x40, 2, 0, 2]).unwrap();
        assert_eq!(read_packet(&mut socket).0, 0xE0, "DISCONNECT");
        [first, second]
    });
    let broker = Destination::new(&format!("mqtt://{address}/a/b"), &options()).unwrap();
    assert_eq!(broker.topic(), Some("a/b"));
    assert_eq!(broker.publish(&[Message::new("a/#", "0")]).unwrap_err().step(), Step::Setup);
    broker.publish(&[Message::new("x", "1").with_retain(true), Message::new("y", "2")]).unwrap();
    assert_eq!(
        mock.join().unwrap(),
        [(0x33, b"\0\x01x\0\x011".to_vec()), (0x32, b"\0\x01y\0\x022".to_vec())]
    );

    let folder = Destination::new("reports", &options()).unwrap();
    assert_eq!(folder.topic(), None);
    assert_eq!(folder.publish(&[]).unwrap_err().step(), Step::Setup);
}
