//! Any text as a destination's URL and as the proxy variables: no password shows, and no port changes.
//!
//! It only sets a destination up, which opens no connection.
#![no_main]

use mbus_host::delivery::{Destination, Options};

/// With TLS the URL is the same, and each run would read the system's roots.
const SCHEMES: [&str; 4] = ["ftp", "http", "tcp", "mqtt"];
const PASSWORD: &str = "correct-horse-battery";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.split('\n');
    let [url, proxy, exceptions] = [(); 3].map(|()| lines.next().unwrap_or(""));
    if text.contains(PASSWORD) {
        return;
    }
    let proxy = if proxy.is_empty() { String::new() } else { format!("http://user:{PASSWORD}@{proxy}") };
    let options = Options::new().with_proxy_variables(&[("http_proxy", &proxy), ("no_proxy", exceptions)]);
    let authority = url.split(['/', '?', '#']).next().unwrap_or(url);
    let port = authority.rsplit_once(':').and_then(|(_, digits)| digits.parse::<u128>().ok());
    for scheme in SCHEMES {
        for login in [String::new(), format!("user:{PASSWORD}@")] {
            let outcome = Destination::new(&format!("{scheme}://{login}{url}"), &options);
            assert!(!format!("{outcome:?}").contains(PASSWORD));
            match outcome {
                Ok(found) => {
                    assert!(port.is_none_or(|port| found.to_string().ends_with(&format!(":{port}"))))
                }
                Err(error) => assert!(!error.to_string().contains(PASSWORD)),
            }
        }
    }
});
