//! Keys, and how a decoder finds them.
//!
//! Which key a telegram needs is known only once its header has been read. So the caller gives a lookup,
//! and keeps the keys wherever suits: in flash, in a map or in a database.

use core::{fmt, str::FromStr};

use mbus_app::{Identity, MeterId, ParseError, hex_digits};

/// An AES-128 key. It is never printed, and is wiped when dropped.
#[derive(Clone)]
// The alignment lets it move in one piece, also within an `Option`.
#[repr(align(8))]
pub struct Key(pub(crate) [u8; 16]);

impl Key {
    /// The key with these bytes.
    #[inline]
    pub const fn new(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    /// The secret itself, for loading it into AES hardware.
    #[inline]
    pub const fn expose(&self) -> &[u8; 16] {
        &self.0
    }
}

impl Drop for Key {
    #[inline]
    fn drop(&mut self) {
        // The barrier keeps the compiler from dropping this write, at a tenth of the cost of volatile ones.
        self.0 = [0; 16];
        zeroize::optimization_barrier(&self.0);
    }
}

impl From<[u8; 16]> for Key {
    fn from(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }
}

impl TryFrom<&[u8]> for Key {
    type Error = ParseError;

    /// Takes exactly 16 bytes.
    fn try_from(bytes: &[u8]) -> Result<Self, ParseError> {
        bytes.try_into().map(Self).map_err(|_| ParseError::expected("a key of 16 bytes"))
    }
}

impl FromStr for Key {
    type Err = ParseError;

    /// Takes 32 hex digits, with or without `0x` and with any spaces, colons or hyphens.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let error = ParseError::expected("a key of 32 hex digits");
        let text = text.trim();
        let text = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
        let mut digits = text.bytes().filter(|mark| !matches!(mark, b' ' | b':' | b'-'));
        let mut key = Self([0; 16]);
        for byte in &mut key.0 {
            let pair = [digits.next().ok_or(error)?, digits.next().ok_or(error)?];
            *byte = hex_digits::decode(pair).ok_or(error)?;
        }
        if digits.next().is_none() { Ok(key) } else { Err(error) }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Key {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Key(..)");
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Key {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        mbus_frame::deserialize_from_str(deserializer)
    }
}

/// The layer that a key is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Layer {
    /// The extended link layer, which uses the sender's key.
    Link,
    /// The transport layer (modes 5, 7 and 10), which uses the meter's key.
    Transport,
}

/// Which key a telegram needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct KeyRequest {
    pub(crate) identity: Identity,
    pub(crate) layer: Layer,
    pub(crate) key_id: u8,
    pub(crate) key_version: Option<u8>,
}

impl KeyRequest {
    /// A request for the usual key of a meter, to test a lookup with.
    #[inline]
    pub const fn new(identity: Identity, layer: Layer) -> Self {
        Self { identity, layer, key_id: 0, key_version: None }
    }

    /// Whose key it is.
    #[inline]
    pub const fn identity(&self) -> Identity {
        self.identity
    }

    /// The ID of [`identity`](Self::identity).
    #[inline]
    pub const fn id(&self) -> MeterId {
        self.identity.id()
    }

    /// The layer that is encrypted.
    pub const fn layer(&self) -> Layer {
        self.layer
    }

    /// Which of the meter's keys it is. 0 is the usual one.
    pub const fn key_id(&self) -> u8 {
        self.key_id
    }

    /// Which generation of that key, if the telegram says.
    pub const fn key_version(&self) -> Option<u8> {
        self.key_version
    }
}

/// A lookup of keys.
///
/// These are lookups already: one [`Key`] for all meters, an `Option` of one, [`NoKeys`], an array
/// or slice of `(MeterId, Key)`, a closure that takes a [`KeyRequest`], and with the feature `std`
/// a `Vec` of those pairs and a `HashMap` or `BTreeMap` from [`MeterId`] to `Key`.
pub trait Keys {
    /// The key for `request`, if there is one.
    fn key(&self, request: &KeyRequest) -> Option<Key>;
}

/// The lookup without any key, for plain telegrams.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoKeys;

impl Keys for NoKeys {
    fn key(&self, _: &KeyRequest) -> Option<Key> {
        None
    }
}

impl Keys for Key {
    #[inline]
    fn key(&self, _: &KeyRequest) -> Option<Key> {
        Some(self.clone())
    }
}

impl Keys for Option<Key> {
    fn key(&self, _: &KeyRequest) -> Option<Key> {
        self.clone()
    }
}

impl<F: Fn(&KeyRequest) -> Option<Key>> Keys for F {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self(request)
    }
}

impl Keys for &[(MeterId, Key)] {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.iter().find(|(id, _)| *id == request.id()).map(|(_, key)| key.clone())
    }
}

impl<const N: usize> Keys for [(MeterId, Key); N] {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.as_slice().key(request)
    }
}

#[cfg(feature = "std")]
impl Keys for std::vec::Vec<(MeterId, Key)> {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.as_slice().key(request)
    }
}

#[cfg(feature = "std")]
impl<S: core::hash::BuildHasher> Keys for std::collections::HashMap<MeterId, Key, S> {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.get(&request.id()).cloned()
    }
}

#[cfg(feature = "std")]
impl Keys for std::collections::BTreeMap<MeterId, Key> {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.get(&request.id()).cloned()
    }
}
