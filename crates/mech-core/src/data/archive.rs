//! Saving and restoring what a component remembers, bit for bit.

use crate::{Error, Mat3, Quat, Result, Vec3};

/// A stream of little-endian bytes that is either being saved or being restored.
///
/// One function lists a type's fields for both directions, so the two cannot drift apart. What it
/// lists is a file format: a component that may have to read an older list saves a version first.
pub struct Archive<'a> {
    direction: Direction<'a>,
    has_skipped: bool,
}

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
        Self { direction: Direction::Saving(bytes), has_skipped: false }
    }

    /// An archive that reads `bytes`.
    pub fn restoring(bytes: &'a [u8]) -> Self {
        Self { direction: Direction::Restoring(bytes), has_skipped: false }
    }

    /// Whether values are being overwritten.
    pub fn is_restoring(&self) -> bool {
        matches!(self.direction, Direction::Restoring(_))
    }

    /// Saves or restores one value.
    pub fn item(&mut self, value: &mut (impl Persist + ?Sized)) -> Result<()> {
        value.persist(self)
    }

    /// Saves or restores, by `persist`, what only spares work: a factor, a tangent, a rate of convergence.
    ///
    /// `layout` names what `persist` lists, such as `"my solver 2"`, and must change with it. A cache
    /// that was saved under another name is skipped, so it never needs a migration. The engine then
    /// marks every matrix as new, and the run goes on within the solvers' tolerances.
    pub fn cache(
        &mut self,
        layout: &str,
        persist: impl FnOnce(&mut Archive) -> Result<()>,
    ) -> Result<()> {
        let (mut saved_layout, mut length) = (layout.to_owned(), 0_usize);
        self.item(&mut saved_layout)?;
        self.item(&mut length)?;
        match &mut self.direction {
            Direction::Saving(bytes) => {
                let start = bytes.len();
                persist(&mut Archive::saving(bytes))?;
                let length = ((bytes.len() - start) as u64).to_le_bytes();
                bytes[start - length.len()..start].copy_from_slice(&length);
            }
            Direction::Restoring(bytes) => {
                let mut inner =
                    Archive::restoring(bytes.split_off(..length).ok_or_else(cut_short)?);
                if saved_layout == layout {
                    persist(&mut inner)?;
                    inner.finish()?;
                }
                self.has_skipped |= saved_layout != layout || inner.has_skipped;
            }
        }
        Ok(())
    }

    /// Like [`cache`](Self::cache), for one that an earlier release did not save. If the bytes do not
    /// go on with its name, nothing is read and the values stay as they are.
    #[doc(hidden)]
    pub fn optional_cache(
        &mut self,
        name: &str,
        persist: impl FnOnce(&mut Archive) -> Result<()>,
    ) -> Result<()> {
        let is_absent = |rest: &[u8]| {
            let after_length = rest.strip_prefix(&(name.len() as u64).to_le_bytes());
            after_length.is_none_or(|rest| !rest.starts_with(name.as_bytes()))
        };
        match self.direction {
            Direction::Restoring(rest) if is_absent(rest) => Ok(()),
            _ => self.cache(name, persist),
        }
    }

    /// Whether a [`cache`](Self::cache) has been skipped.
    #[doc(hidden)]
    pub fn has_skipped(&self) -> bool {
        self.has_skipped
    }

    /// Refuses bytes that nothing has restored.
    pub fn finish(&self) -> Result<()> {
        match self.remaining() {
            0 => Ok(()),
            _ => Err(Error::input("the saved state holds more than this scene remembers")),
        }
    }

    /// The bytes that are still to be restored; 0 while saving.
    #[doc(hidden)]
    pub fn remaining(&self) -> usize {
        if let Direction::Restoring(rest) = self.direction { rest.len() } else { 0 }
    }

    #[inline]
    fn bytes<const N: usize>(&mut self, value: [u8; N]) -> Result<[u8; N]> {
        match &mut self.direction {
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

impl Persist for String {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        let mut bytes = self.as_bytes().to_vec();
        archive.item(&mut bytes)?;
        *self = Self::from_utf8_lossy(&bytes).into_owned();
        Ok(())
    }
}

impl<A: Persist, B: Persist> Persist for (A, B) {
    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.0)?;
        archive.item(&mut self.1)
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Lists a number in a cache within a cache, and one after them.
    fn list(archive: &mut Archive, layout: &str, [cached, kept]: &mut [u32; 2]) -> Result<()> {
        archive.cache("outer", |archive| archive.cache(layout, |archive| archive.item(cached)))?;
        archive.item(kept)
    }

    #[test]
    fn a_cache_of_another_layout_is_skipped_and_the_rest_is_restored() {
        let mut bytes = Vec::new();
        list(&mut Archive::saving(&mut bytes), "first", &mut [1, 2]).unwrap();
        for (layout, expected) in [("first", [1, 2]), ("second", [0, 2])] {
            let (mut archive, mut found) = (Archive::restoring(&bytes), [0; 2]);
            list(&mut archive, layout, &mut found).unwrap();
            archive.finish().unwrap();
            assert_eq!((found, archive.has_skipped()), (expected, layout == "second"));
        }
    }

    #[test]
    fn an_optional_cache_is_restored_if_it_was_saved_and_passed_over_if_not() {
        let list = |archive: &mut Archive, [cached, kept]: &mut [u64; 2]| {
            archive.optional_cache("new", |archive| archive.item(cached)).unwrap();
            archive.item(kept).unwrap();
        };
        let (mut old, mut new) = (Vec::new(), Vec::new());
        Archive::saving(&mut old).item(&mut 3_u64).unwrap();
        list(&mut Archive::saving(&mut new), &mut [1, 3]);
        for (bytes, expected) in [(old, [0, 3]), (new, [1, 3])] {
            let mut found = [0; 2];
            list(&mut Archive::restoring(&bytes), &mut found);
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn a_cache_that_changed_under_its_old_name_is_refused() {
        let mut bytes = Vec::new();
        Archive::saving(&mut bytes).cache("a", |archive| archive.item(&mut 1_u32)).unwrap();
        assert!(Archive::restoring(&bytes).cache("a", |archive| archive.item(&mut 0_u8)).is_err());
        assert!(Archive::restoring(&bytes).cache("a", |archive| archive.item(&mut 0_u64)).is_err());
    }
}
