//! CBC, CTR and CMAC over any [`Aes`].
//!
//! The modes are RustCrypto's. They want a cipher as a type, while ours is a trait object that may be
//! a chip's hardware, so [`Cipher`] dresses a block function up as one.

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
    digest::{FixedOutput, block_api::CoreProxy},
};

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

/// Encrypts the whole blocks of `bytes`.
pub(crate) fn cbc_encrypt(aes: &dyn Aes, key: &Key, iv: &[u8; 16], bytes: &mut [u8]) {
    aes.with_encryptor(key, &mut |encrypt| {
        let mut mode = cbc::Encryptor::inner_iv_init(Cipher(encrypt), iv.into());
        bytes.as_chunks_mut().0.iter_mut().for_each(|block: &mut [u8; 16]| mode.encrypt_block(block.into()));
    });
}

/// Decrypts the whole blocks of `bytes`.
pub(crate) fn cbc_decrypt(aes: &dyn Aes, key: &Key, iv: &[u8; 16], bytes: &mut [u8]) {
    aes.with_decryptor(key, &mut |decrypt| {
        let mut mode = cbc::Decryptor::inner_iv_init(Cipher(decrypt), iv.into());
        bytes.as_chunks_mut().0.iter_mut().for_each(|block: &mut [u8; 16]| mode.decrypt_block(block.into()));
    });
}

/// Encrypts or decrypts `bytes`, which is the same in this mode.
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

fn cmac_of<'f>(encrypt: BlockFunction<'f>, parts: &[&[u8]]) -> Cmac<Cipher<'f>> {
    let mut mac = Cmac::compose(CmacCore::inner_init(Cipher(encrypt)), Default::default());
    parts.iter().filter(|part| !part.is_empty()).for_each(|part| mac.update(part));
    mac
}

/// The CMAC of `parts`, one behind the other.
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

/// Makes the CMAC of `input` a key, with no copy of it elsewhere.
pub(super) fn cmac_into(encrypt: BlockFunction<'_>, input: &[u8], key: &mut Key) {
    FixedOutput::finalize_into(cmac_of(encrypt, &[input]), (&mut key.0).into());
}
