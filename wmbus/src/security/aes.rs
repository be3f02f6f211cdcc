//! The AES block function, in software or in the caller's hardware.
//!
//! Many radio chips have AES built in. All modes reach the cipher through one small trait, so that
//! firmware can use that hardware and leave the software cipher out.

use ::aes::{
    Aes128Dec, Aes128Enc,
    cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit},
};

use crate::Key;

/// Encrypts or decrypts one block under a key that is already loaded.
pub(crate) type BlockFunction<'f> = &'f dyn Fn(&mut [u8; 16]);

/// AES-128 on single blocks, for a chip that has it in hardware. All modes are built on it.
///
/// Pass it to [`Decoder::new_with_aes`](crate::Decoder::new_with_aes), and the software cipher is
/// not linked. A peripheral that needs `&mut` goes into a `RefCell`. If the hardware fails, fill
/// the block with bytes that no one can predict: the telegram is then refused as with a wrong key.
pub trait Aes {
    /// Encrypts `block` in place.
    fn encrypt_block(&self, key: &Key, block: &mut [u8; 16]);

    /// Decrypts `block` in place.
    fn decrypt_block(&self, key: &Key, block: &mut [u8; 16]);

    /// Calls `work` once, with a function that encrypts blocks under `key`.
    /// Implement it where loading a key once for many blocks saves time.
    fn with_encryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        work(&|block| self.encrypt_block(key, block));
    }

    /// The same as [`with_encryptor`](Self::with_encryptor), for decryption.
    fn with_decryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        work(&|block| self.decrypt_block(key, block));
    }
}

/// RustCrypto's cipher. Its round keys are large, so the functions that hold them are not inlined,
/// and take their stack only while they run.
pub(crate) struct SoftwareAes;

impl Aes for SoftwareAes {
    fn encrypt_block(&self, key: &Key, block: &mut [u8; 16]) {
        self.with_encryptor(key, &mut |encrypt| encrypt(block));
    }

    fn decrypt_block(&self, key: &Key, block: &mut [u8; 16]) {
        self.with_decryptor(key, &mut |decrypt| decrypt(block));
    }

    #[inline(never)]
    fn with_encryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        let cipher = Aes128Enc::new(key.expose().into());
        work(&|block| cipher.encrypt_block(block.into()));
    }

    #[inline(never)]
    fn with_decryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        let cipher = Aes128Dec::new(key.expose().into());
        work(&|block| cipher.decrypt_block(block.into()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example of FIPS 197, appendix C.1.
    #[test]
    fn single_blocks_are_aes() {
        let key = Key::new(core::array::from_fn(|place| place as u8));
        let plain = core::array::from_fn(|place| 0x11 * place as u8);
        let mut block = plain;
        SoftwareAes.encrypt_block(&key, &mut block);
        assert_eq!(u128::from_be_bytes(block), 0x69c4e0d8_6a7b0430_d8cdb780_70b4c55a);
        SoftwareAes.decrypt_block(&key, &mut block);
        assert_eq!(block, plain);
    }
}
