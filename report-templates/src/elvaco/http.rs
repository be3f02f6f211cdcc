//! The headers of a report's HTTP POST.

use core::fmt::{self, Write};

use mbus_app::MeterId;

use super::Report;
use crate::{Encoding, Error, ErrorKind, FileName};

/// How a gateway names itself in a POST. The serial number is the report's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserAgent<'a> {
    form: Form<'a>,
    model: &'a str,
    hardware: &'a str,
    application: &'a str,
    manufacturer: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form<'a> {
    Mobile { imei: &'a str, firmware: &'a str },
    Ethernet { mac: [u8; 6] },
}

impl<'a> UserAgent<'a> {
    /// A CMe2100 with its modem's IMEI and its three versions, such as `R4A`, `01.100` and `1.9.0`.
    pub const fn cme2100(imei: &'a str, hardware: &'a str, firmware: &'a str, application: &'a str) -> Self {
        let form = Form::Mobile { imei, firmware };
        Self { form, model: "CMe2100", hardware, application, manufacturer: None }
    }

    /// A CMe3100 with its MAC address and its two versions.
    pub const fn cme3100(mac: [u8; 6], hardware: &'a str, application: &'a str) -> Self {
        Self { form: Form::Ethernet { mac }, model: "CMe3100", hardware, application, manufacturer: None }
    }

    /// The same as another model, such as `CMe2000`.
    #[must_use]
    pub const fn with_model(self, model: &'a str) -> Self {
        Self { model, ..self }
    }

    /// The same with a manufacturer's name. Without one, a server assumes Elvaco.
    #[must_use]
    pub const fn with_manufacturer(self, manufacturer: &'a str) -> Self {
        Self { manufacturer: Some(manufacturer), ..self }
    }

    /// The keys and texts that come before a MAC address.
    fn fields(&self, serial: &'a str) -> impl Iterator<Item = (&'static str, &'a str)> {
        let mobile = match self.form {
            Form::Mobile { imei, firmware } => Some((imei, firmware)),
            Form::Ethernet { .. } => None,
        };
        let fields = [
            mobile.map(|(imei, _)| ("TC65i", imei)),
            mobile.map(|_| ("Profile", "IMP-NG")),
            mobile.map(|_| ("Configuration", "CLDC-1.1")),
            Some(("Model", self.model)),
            Some(("Hardware", self.hardware)),
            mobile.map(|(_, firmware)| ("Firmware", firmware)),
            mobile.is_none().then_some(("Serial", serial)),
            Some(("Application", self.application)),
            mobile.map(|_| ("Serial", serial)),
            self.manufacturer.map(|name| ("Manufacturer", name)),
        ];
        fields.into_iter().flatten()
    }

    fn write(&self, serial: &'a str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, (key, text)) in self.fields(serial).enumerate() {
            write!(f, "{}{key}/", if place == 0 { "" } else { " " })?;
            text.chars().try_for_each(|character| match character {
                '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
                _ => f.write_char(character),
            })?;
        }
        match self.form {
            Form::Ethernet { mac: [first, rest @ ..] } => {
                write!(f, " MAC/{first:02X}")?;
                rest.iter().try_for_each(|byte| write!(f, ":{byte:02X}"))
            }
            Form::Mobile { .. } => Ok(()),
        }
    }
}

/// The value of an HTTP header, which `Display` prints. It is printable ASCII.
#[derive(Clone, Copy, Debug)]
pub struct HeaderValue<'a>(Content<'a>);

#[derive(Clone, Copy, Debug)]
enum Content<'a> {
    UserAgent(&'a UserAgent<'a>, &'a str),
    FileName(FileName<'a>),
    Fixed(&'static str),
}

impl fmt::Display for HeaderValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Content::UserAgent(agent, serial) => agent.write(serial, f),
            Content::FileName(name) => name.fmt(f),
            Content::Fixed(text) => f.write_str(text),
        }
    }
}

impl<'a> Report<'a> {
    /// The names and values of `User-Agent`, `Filename` and `Content-Type`, for a POST whose body is
    /// the report. The length and a login are the HTTP client's to add.
    ///
    /// `meter` is as for [`file_name`](Self::file_name). Text that could break a header is an error.
    pub fn http_headers(
        &self,
        agent: &'a UserAgent<'a>,
        meter: Option<MeterId>,
    ) -> Result<impl Iterator<Item = (&'static str, HeaderValue<'a>)> + use<'a>, Error> {
        if !agent
            .fields(self.settings.serial)
            .all(|(_, text)| text.bytes().all(|byte| matches!(byte, b' '..=b'~')))
        {
            return Err(ErrorKind::BadHeaderValue.at(0));
        }
        let content_type = match self.settings.style.encoding {
            Encoding::Latin1 => "application/octet-stream",
            Encoding::Utf8 => "text/plain; charset=utf-8",
        };
        let headers = [
            ("User-Agent", HeaderValue(Content::UserAgent(agent, self.settings.serial))),
            ("Filename", HeaderValue(Content::FileName(self.file_name(meter)))),
            ("Content-Type", HeaderValue(Content::Fixed(content_type))),
        ];
        Ok(headers.into_iter())
    }
}
