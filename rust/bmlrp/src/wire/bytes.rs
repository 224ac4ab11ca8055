//! The primitive fields: bytes, varints, versions and short names.

use super::{WireError, FORMAT};
use crate::advert::sync::Version;
use crate::base::id::NodeId;

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn byte(&mut self, field: &'static str) -> Result<u8, WireError> {
        let (&first, rest) = self.0.split_first().ok_or(WireError::Truncated(field))?;
        self.0 = rest;
        Ok(first)
    }

    /// Checks the format's version and returns the other four bits of the first byte.
    pub fn lead(&mut self) -> Result<u8, WireError> {
        let byte = self.byte("first byte")?;
        match byte >> 4 {
            FORMAT => Ok(byte & 15),
            other => Err(WireError::Version(other)),
        }
    }

    pub fn take(&mut self, length: usize, field: &'static str) -> Result<&'a [u8], WireError> {
        let (taken, rest) = self
            .0
            .split_at_checked(length)
            .ok_or(WireError::Truncated(field))?;
        self.0 = rest;
        Ok(taken)
    }

    pub fn word(&mut self, field: &'static str) -> Result<u16, WireError> {
        Ok(u16::from_be_bytes([self.byte(field)?, self.byte(field)?]))
    }

    /// Unsigned LEB128 in its shortest form.
    pub fn varint(&mut self, field: &'static str) -> Result<u32, WireError> {
        let mut value = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte(field)?;
            value |= u64::from(byte & 127) << shift;
            if byte == 0 && shift > 0 {
                break;
            } else if byte < 128 {
                return u32::try_from(value).map_err(|_| WireError::Invalid(field));
            }
        }
        Err(WireError::Invalid(field))
    }

    pub fn short(&mut self, field: &'static str) -> Result<u16, WireError> {
        u16::try_from(self.varint(field)?).map_err(|_| WireError::Invalid(field))
    }

    pub fn count(&mut self, most: usize, field: &'static str) -> Result<usize, WireError> {
        let count = self.varint(field)? as usize;
        (count <= most)
            .then_some(count)
            .ok_or(WireError::Invalid(field))
    }

    pub fn version(&mut self, field: &'static str) -> Result<Version, WireError> {
        let bytes = self.take(4, field)?;
        Ok(Version(
            bytes
                .iter()
                .fold(0, |value, &byte| value << 8 | u32::from(byte)),
        ))
    }

    pub fn name(&mut self, base: NodeId, field: &'static str) -> Result<NodeId, WireError> {
        Ok(NodeId(base.0 ^ self.varint(field)?))
    }

    pub fn finish(self) -> Result<(), WireError> {
        match self.0.len() {
            0 => Ok(()),
            left => Err(WireError::Trailing(left)),
        }
    }
}

pub trait Writer {
    fn lead(&mut self, low_bits: u8);
    fn varint(&mut self, value: u32);
    fn version(&mut self, version: Version);

    fn count(&mut self, count: usize) {
        self.varint(count as u32);
    }

    /// A short name: the bits in which an address differs from one the reader already has.
    fn name(&mut self, base: NodeId, node: NodeId) {
        self.varint(base.0 ^ node.0);
    }
}

impl Writer for Vec<u8> {
    fn lead(&mut self, low_bits: u8) {
        self.push(FORMAT << 4 | low_bits);
    }

    fn varint(&mut self, mut value: u32) {
        while value >= 128 {
            self.push(value as u8 | 128);
            value >>= 7;
        }
        self.push(value as u8);
    }

    fn version(&mut self, version: Version) {
        self.extend(version.0.to_be_bytes());
    }
}
