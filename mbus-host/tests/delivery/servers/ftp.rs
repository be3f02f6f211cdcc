//! Uploads to a mock FTP server with the habits of real ones, and with what broken attempts leave there.

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader},
    sync::Mutex,
};

use super::*;

#[derive(Default)]
struct Site {
    files: BTreeMap<String, Vec<u8>>,
    commands: Vec<String>,
    /// The start of a command, and the reply that it gets instead of being carried out.
    refusals: Vec<(&'static str, &'static str)>,
    /// Neither an upload nor a rename may take a name that exists.
    keeps_files: bool,
    /// Keeps only four bytes of the next upload, and gives this reply.
    cut: Option<&'static str>,
}

impl Site {
    fn refusing(refusals: &[(&'static str, &'static str)]) -> Self {
        Self { refusals: refusals.to_vec(), ..Self::default() }
    }

    fn with_file(mut self, name: &str, bytes: &[u8]) -> Self {
        self.files.insert(name.into(), bytes.into());
        self
    }

    fn serve(&mut self, mut control: TcpStream) {
        let data = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut channel = None;
        let mut renamed = String::new();
        control.set_nodelay(true).unwrap();
        control.write_all(b"220 ready\r\n").unwrap();
        for line in BufReader::new(control.try_clone().unwrap()).lines().map_while(Result::ok) {
            self.commands.push(line.clone());
            let refusal = self.refusals.iter().find(|(start, _)| line.starts_with(start));
            let (verb, name) = line.split_once(' ').unwrap_or((&line, ""));
            let reply = match (verb, self.files.get(name)) {
                _ if refusal.is_some() => refusal.unwrap().1.into(),
                ("USER", _) => "331 password".into(),
                ("PASS", _) => "230 in".into(),
                ("TYPE" | "CWD", _) => "200 done".into(),
                ("QUIT", _) => "221 bye".into(),
                ("PASV", _) => {
                    // As behind NAT, the address is not the one that serves.
                    let [high, low] = data.local_addr().unwrap().port().to_be_bytes();
                    write!(control, "227 passive (127,0,0,2,{high},{low})\r\n").unwrap();
                    channel = Some(data.accept().unwrap().0);
                    continue;
                }
                ("STOR" | "RNTO", Some(_)) if self.keeps_files => "553 exists".into(),
                ("STOR", _) => {
                    control.write_all(b"150 go on\r\n").unwrap();
                    self.store(name, channel.take().unwrap()).into()
                }
                ("RETR", Some(bytes)) => {
                    control.write_all(b"150 go on\r\n").unwrap();
                    channel.take().unwrap().write_all(bytes).unwrap();
                    "226 sent".into()
                }
                ("SIZE", Some(bytes)) => format!("213 {}", bytes.len()),
                ("DELE", Some(_)) => self.files.remove(name).map(|_| "250 deleted".into()).unwrap(),
                ("RNFR", Some(_)) => {
                    renamed = name.into();
                    "350 go on".into()
                }
                ("RNTO", _) => {
                    let bytes = self.files.remove(&renamed).unwrap();
                    self.files.insert(name.into(), bytes);
                    "250 renamed".into()
                }
                _ => "550 no such file".into(),
            };
            control.write_all(format!("{reply}\r\n").as_bytes()).unwrap();
        }
    }

    fn store(&mut self, name: &str, channel: TcpStream) -> &'static str {
        let mut bytes = Vec::new();
        channel.take(if self.cut.is_some() { 4 } else { u64::MAX }).read_to_end(&mut bytes).unwrap();
        self.files.insert(name.into(), bytes);
        self.cut.take().unwrap_or("226 stored")
    }

    /// Delivers each file in turn to one destination.
    fn deliver<const N: usize>(self, files: [ReportFile; N]) -> ([Result<(), Error>; N], Self) {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("ftp://user:secret@{}/in/site%201", listener.local_addr().unwrap());
        let destination = Destination::new(&url, &options()).unwrap();
        let site = Arc::new(Mutex::new(self));
        let shared = site.clone();
        thread::spawn(move || {
            for control in listener.incoming().take(N) {
                shared.lock().unwrap().serve(control.unwrap());
            }
        });
        let results = files.map(|file| destination.deliver(&file));
        (results, std::mem::take(&mut site.lock().unwrap()))
    }

    fn has_only_the_report(&self) -> bool {
        self.files == BTreeMap::from([(NAME.into(), BYTES.into())])
    }

    fn stored_directly(&self) -> bool {
        self.commands.contains(&format!("STOR {NAME}"))
    }
}

#[test]
fn a_file_goes_up_in_binary_under_a_hidden_name_and_is_renamed() {
    let ([result], site) = Site::default().deliver([report()]);
    assert!(result.is_ok() && site.has_only_the_report());
    let expected =
        "USER user|PASS secret|CWD in/site 1|TYPE I|PASV|STOR .*.part|SIZE .*.part|RNFR .*.part|RNTO *|QUIT";
    assert_eq!(site.commands.join("|"), expected.replace('*', NAME));
}

#[test]
fn a_refusal_names_its_step_and_gives_no_file() {
    for (command, reply, step, said) in [
        ("PASS", "530 secret is wrong", Step::Login, "530 *** is wrong"),
        ("CWD", "550-no such\r\n550 folder", Step::ChangeFolder, "550-no such 550 folder"),
        ("STOR", "550 read only", Step::Transfer, "550 read only"),
        ("STOR", "452 full", Step::Transfer, "452 full"),
        ("RNTO", "450 busy", Step::Rename, "450 busy"),
    ] {
        let ([result], site) = Site::refusing(&[(command, reply)]).deliver([report()]);
        let error = result.unwrap_err();
        assert_eq!((error.step(), error.reply()), (step, Some(said)));
        assert!(site.files.is_empty() && (reply.starts_with('5') || !site.stored_directly()));
    }
}

#[test]
fn a_cut_transfer_fails_even_if_the_server_confirms_it() {
    for (file, reply, said) in
        [(large_report(), "552 quota", "552 quota"), (report(), "226 stored", "that it has 4 of 13 bytes")]
    {
        let ([result], site) = Site { cut: Some(reply), ..Site::default() }.deliver([file]);
        assert_eq!(result.unwrap_err().reply(), Some(said));
        assert!(site.files.is_empty());
    }
}

#[test]
fn a_server_that_forbids_renaming_gets_the_file_directly() {
    for refusal in [("RNFR", "502 unknown"), ("RNTO", "550 denied")] {
        let ([result], site) = Site::refusing(&[refusal]).deliver([report()]);
        assert!(result.is_ok() && site.has_only_the_report());
    }
}

#[test]
fn a_server_that_forbids_hidden_files_still_renames() {
    let ([result], site) = Site::refusing(&[("STOR .", "553 denied")]).deliver([report()]);
    assert!(result.is_ok() && site.has_only_the_report() && !site.stored_directly());
}

#[test]
fn a_server_that_deletes_nothing_gets_only_one_temporary_file() {
    let site = Site::refusing(&[("RNFR", "550 denied"), ("DELE", "550 denied")]);
    let (results, site) = site.deliver(["a", "b"].map(|name| ReportFile::new(name, "text/csv", BYTES)));
    assert_eq!(results, [Ok(()), Ok(())]);
    assert_eq!(Vec::from_iter(site.files.keys()), [".a.part", "a", "b"]);
}

#[test]
fn a_file_can_be_sent_again_whatever_the_last_attempt_left() {
    let hidden = format!(".{NAME}.part");
    for (name, bytes) in [(&*hidden, &BYTES[..4]), (NAME, &BYTES[..4]), (NAME, BYTES)] {
        for keeps_files in [false, true] {
            for refusals in [&[][..], &[("RNFR", "550 denied")]] {
                let site = Site { keeps_files, ..Site::refusing(refusals) }.with_file(name, bytes);
                let ([result], site) = site.deliver([report()]);
                assert!(result.is_ok() && site.files[NAME] == BYTES, "{:?}", site.commands);
                assert!(!refusals.is_empty() || !site.stored_directly());
            }
        }
    }
}

#[test]
fn a_file_that_cannot_be_replaced_counts_only_with_the_same_bytes() {
    for (bytes, is_same) in [(BYTES, true), (&[b'7'; BYTES.len()], false)] {
        let site = Site { keeps_files: true, ..Site::refusing(&[("DELE", "550 denied")]) };
        let ([result], site) = site.with_file(NAME, bytes).deliver([report()]);
        assert!(result.is_ok() == is_same && site.files[NAME] == bytes);
    }
}

#[test]
fn a_name_cannot_carry_a_command() {
    let ([result], site) = Site::default().deliver([ReportFile::new("a\r\nDELE b", "text/csv", BYTES)]);
    assert!(result.unwrap_err().step() == Step::Setup && site.commands.is_empty());
}
