//! CBC, CTR, CMAC and the OMS key derivation: RustCrypto's modes over any [`Aes`].

use aes::cipher::{
    Array, BlockCipherDecBackend, BlockCipherDecClosure, BlockCipherDecrypt, BlockCipherEncBackend,
    BlockCipherEncClosure, BlockCipherEncrypt, BlockModeDecrypt, BlockModeEncrypt, BlockSizeUser, InOut,
    InnerIvInit, ParBlocksSizeUser, StreamCipherCore,
    common::InnerInit,
    consts::{U1, U16},
};
use cmac::{
    Cmac, Mac,
    block_api::CmacCore,
    digest::block_api::{Buffer, CoreProxy, FixedOutputCore},
};
use mbus_app::MeterId;

use super::{Aes, aes::BlockFunction};
use crate::Key;

/// A block function in the shape of a RustCrypto cipher, for whichever direction it has.
#[derive(Clone, Copy)]
pub(super) struct Cipher<'f>(pub(super) BlockFunction<'f>);

impl Cipher<'_> {
    #[inline]
    fn apply(&self, block: InOut<'_, '_, Array<u8, U16>>) {
        (self.0)(&mut block.into_out_with_copied_in().0);
    }
}

impl BlockSizeUser for Cipher<'_> {
    type BlockSize = U16;
}

impl ParBlocksSizeUser for Cipher<'_> {
    type ParBlocksSize = U1;
}

impl BlockCipherEncBackend for Cipher<'_> {
    #[inline]
    fn encrypt_block(&self, block: InOut<'_, '_, Array<u8, U16>>) {
        self.apply(block);
    }
}

impl BlockCipherDecBackend for Cipher<'_> {
    #[inline]
    fn decrypt_block(&self, block: InOut<'_, '_, Array<u8, U16>>) {
        self.apply(block);
    }
}

impl BlockCipherEncrypt for Cipher<'_> {
    #[inline]
    fn encrypt_with_backend(&self, work: impl BlockCipherEncClosure<BlockSize = U16>) {
        work.call(self);
    }
}

impl BlockCipherDecrypt for Cipher<'_> {
    #[inline]
    fn decrypt_with_backend(&self, work: impl BlockCipherDecClosure<BlockSize = U16>) {
        work.call(self);
    }
}

/// Works on the whole blocks of `bytes`.
pub(crate) fn cbc_encrypt(aes: &dyn Aes, key: &Key, iv: &[u8; 16], bytes: &mut [u8]) {
    aes.with_encryptor(key, &mut |encrypt| {
        let mut mode = cbc::Encryptor::inner_iv_init(Cipher(encrypt), iv.into());
        bytes.as_chunks_mut().0.iter_mut().for_each(|block: &mut [u8; 16]| mode.encrypt_block(block.into()));
    });
}

/// Works on the whole blocks of `bytes`.
#[inline]
pub(crate) fn cbc_decrypt(aes: &dyn Aes, key: &Key, iv: &[u8; 16], bytes: &mut [u8]) {
    aes.with_decryptor(key, &mut |decrypt| {
        let mut mode = cbc::Decryptor::inner_iv_init(Cipher(decrypt), iv.into());
        bytes.as_chunks_mut().0.iter_mut().for_each(|block: &mut [u8; 16]| mode.decrypt_block(block.into()));
    });
}

pub(crate) fn ctr_apply(aes: &dyn Aes, key: &Key, first_block: &[u8; 16], bytes: &mut [u8]) {
    aes.with_encryptor(key, &mut |encrypt| {
        let mut mode =
            ctr::CtrCore::<_, ctr::flavors::Ctr32BE>::inner_iv_init(Cipher(encrypt), first_block.into());
        for part in bytes.chunks_mut(16) {
            let mut stream = Array::default();
            mode.write_keystream_block(&mut stream);
            part.iter_mut().zip(stream).for_each(|(byte, mask)| *byte ^= mask);
        }
    });
}

#[cfg_attr(not(target_os = "none"), inline(always))]
fn cmac_of<'f>(encrypt: BlockFunction<'f>, parts: &[&[u8]]) -> Cmac<Cipher<'f>> {
    let mut mac = Cmac::compose(CmacCore::inner_init(Cipher(encrypt)), Default::default());
    parts.iter().filter(|part| !part.is_empty()).for_each(|part| mac.update(part));
    mac
}

pub(crate) fn cmac(aes: &dyn Aes, key: &Key, parts: &[&[u8]]) -> [u8; 16] {
    let mut tag = [0; 16];
    aes.with_encryptor(key, &mut |encrypt| tag = cmac_of(encrypt, parts).finalize().into_bytes().0);
    tag
}

/// Whether the CMAC starts with `expected`, compared in constant time.
pub(crate) fn cmac_verifies(aes: &dyn Aes, key: &Key, parts: &[&[u8]], expected: &[u8]) -> bool {
    let mut verifies = false;
    aes.with_encryptor(key, &mut |encrypt| {
        verifies = cmac_of(encrypt, parts).verify_truncated_left(expected).is_ok()
    });
    verifies
}

/// The keys of one message in modes 7 and 10.
pub(crate) struct MessageKeys {
    pub(crate) encryption: Key,
    pub(crate) mac: Key,
}

impl MessageKeys {
    /// Blank ones. They are filled in where they lie, since a move would leave a copy that is not wiped.
    pub(crate) const fn new() -> Self {
        Self { encryption: Key::new([0; 16]), mac: Key::new([0; 16]) }
    }

    pub(crate) fn derive(
        &mut self,
        aes: &dyn Aes,
        key: &Key,
        to_meter: bool,
        [a, b, c, d]: [u8; 4],
        id: MeterId,
    ) {
        let [e, f, g, h] = id.to_bcd().to_le_bytes();
        let mut input = [u8::from(to_meter) << 4, a, b, c, d, e, f, g, h, 7, 7, 7, 7, 7, 7, 7];
        aes.with_encryptor(key, &mut |encrypt| {
            // Each input is one whole block, so the core needs no buffering around it.
            for derived in [&mut self.encryption, &mut self.mac] {
                let mut last_block = Buffer::<CmacCore<Cipher<'_>>>::try_new(&input).unwrap_or_default();
                CmacCore::inner_init(Cipher(encrypt))
                    .finalize_fixed_core(&mut last_block, (&mut derived.0).into());
                input[0] += 1;
            }
        });
    }
}
