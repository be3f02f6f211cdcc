//! The AES block function, in software or in the caller's hardware.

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

    // These two let the software cipher expand a key once for many blocks, and on its own stack.
    #[doc(hidden)]
    fn with_encryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        work(&|block| self.encrypt_block(key, block));
    }

    #[doc(hidden)]
    fn with_decryptor(&self, key: &Key, work: &mut dyn FnMut(BlockFunction<'_>)) {
        work(&|block| self.decrypt_block(key, block));
    }
}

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
        let (key, plain) = (
            Key::new(core::array::from_fn(|place| place as u8)),
            core::array::from_fn(|place| 0x11 * place as u8),
        );
        let mut block = plain;
        SoftwareAes.encrypt_block(&key, &mut block);
        assert_eq!(u128::from_be_bytes(block), 0x69c4e0d8_6a7b0430_d8cdb780_70b4c55a);
        SoftwareAes.decrypt_block(&key, &mut block);
        assert_eq!(block, plain);
    }
}
