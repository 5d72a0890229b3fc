//! Saving and restoring what a component remembers, bit for bit.

use crate::{Error, Mat3, Quat, Result, Vec3};

/// A stream of little-endian bytes that is either being saved or being restored.
///
/// One function lists a type's fields for both directions, so the two cannot drift apart.
pub struct Archive<'a>(Direction<'a>);

enum Direction<'a> {
    Saving(&'a mut Vec<u8>),
    Restoring(&'a [u8]),
}

/// What can pass through an [`Archive`].
pub trait Persist {
    /// Saves the value to `archive`, or overwrites it from there.
    fn persist(&mut self, archive: &mut Archive) -> Result<()>;
}

impl<'a> Archive<'a> {
    /// An archive that appends to `bytes`.
    pub fn saving(bytes: &'a mut Vec<u8>) -> Self {
        Self(Direction::Saving(bytes))
    }

    /// An archive that reads `bytes`.
    pub fn restoring(bytes: &'a [u8]) -> Self {
        Self(Direction::Restoring(bytes))
    }

    /// Whether values are being overwritten.
    pub fn is_restoring(&self) -> bool {
        matches!(self.0, Direction::Restoring(_))
    }

    /// Saves or restores one value.
    pub fn item(&mut self, value: &mut (impl Persist + ?Sized)) -> Result<()> {
        value.persist(self)
    }

    /// The bytes that are still to be restored; 0 while saving.
    pub fn remaining(&self) -> usize {
        if let Direction::Restoring(rest) = self.0 { rest.len() } else { 0 }
    }

    #[inline]
    fn bytes<const N: usize>(&mut self, value: [u8; N]) -> Result<[u8; N]> {
        match &mut self.0 {
            Direction::Saving(bytes) => {
                bytes.extend(value);
                Ok(value)
            }
            Direction::Restoring(bytes) => {
                let (first, rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
                *bytes = rest;
                Ok(*first)
            }
        }
    }
}

fn cut_short() -> Error {
    Error::input("the saved state ends too early")
}

macro_rules! persist_numbers {
    ($($number:ty),*) => {$(
        impl Persist for $number {
            #[inline]
            fn persist(&mut self, archive: &mut Archive) -> Result<()> {
                *self = Self::from_le_bytes(archive.bytes(self.to_le_bytes())?);
                Ok(())
            }
        }
    )*};
}
persist_numbers!(u8, u32, u64, f32, f64);

impl Persist for usize {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut wide = *self as u64;
        archive.item(&mut wide)?;
        *self = wide.try_into().unwrap_or(Self::MAX);
        Ok(())
    }
}

impl Persist for bool {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        *self = archive.bytes([u8::from(*self)])? != [0];
        Ok(())
    }
}

impl<T: Persist> Persist for [T] {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        self.iter_mut().try_for_each(|item| item.persist(archive))
    }
}

impl<T: Persist, const N: usize> Persist for [T; N] {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.as_mut_slice())
    }
}

impl Persist for Vec3 {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.as_mut_slice())
    }
}

impl Persist for Mat3 {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.as_mut_slice())
    }
}

impl Persist for Quat {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(self.as_mut_unchecked().coords.as_mut_slice())
    }
}

impl<T: Persist + Default> Persist for Vec<T> {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut length = self.len();
        archive.item(&mut length)?;
        if archive.is_restoring() && length > archive.remaining() {
            return Err(cut_short());
        }
        self.truncate(length);
        // Growing as the items arrive keeps a false length from taking memory.
        for i in 0..length {
            if i == self.len() {
                self.push(T::default());
            }
            archive.item(&mut self[i])?;
        }
        Ok(())
    }
}

impl<T: Persist + Default> Persist for Option<T> {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut is_some = self.is_some();
        archive.item(&mut is_some)?;
        if is_some {
            return archive.item(self.get_or_insert_default());
        }
        *self = None;
        Ok(())
    }
}
