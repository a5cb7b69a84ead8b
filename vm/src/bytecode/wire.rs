//! The binary encoding. Integers are LEB128, zigzag-encoded first if they are signed.

use std::num::NonZeroU64;

/// Why bytes could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("a section ends too soon")]
    CutShort,
    #[error("it has an invalid {0}")]
    Invalid(&'static str),
    #[error("it has an unknown {0}, so a newer auph may have written it")]
    Unknown(&'static str),
}

pub(super) trait Wire: Sized {
    fn write(&self, out: &mut Vec<u8>);
    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError>;
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn read<T: Wire>(&mut self) -> Result<T, DecodeError> {
        T::read(self)
    }

    pub(super) fn byte(&mut self) -> Result<u8, DecodeError> {
        self.0.split_off_first().copied().ok_or(DecodeError::CutShort)
    }

    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8], DecodeError> {
        self.0.split_off(..length).ok_or(DecodeError::CutShort)
    }

    /// A length, and then that many bytes.
    pub(super) fn bytes(&mut self) -> Result<&'a [u8], DecodeError> {
        let length = self.read()?;
        self.take(length)
    }
}

pub(super) fn write_bytes(bytes: &[u8], out: &mut Vec<u8>) {
    bytes.len().write(out);
    out.extend_from_slice(bytes);
}

const INVALID_NUMBER: DecodeError = DecodeError::Invalid("number");

impl Wire for u128 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        // Nearly every number is one byte.
        if let [byte @ ..0x80, rest @ ..] = reader.0 {
            reader.0 = rest;
            return Ok((*byte).into());
        }
        let mut value = 0;
        // Ten bytes hold the widest number in the format: a zigzag-encoded sentinel, 65 bits.
        for position in 0..10 {
            let byte = reader.byte()?;
            value |= Self::from(byte & 0x7F) << (7 * position);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(INVALID_NUMBER)
    }
}

impl Wire for i128 {
    #[inline]
    fn write(&self, out: &mut Vec<u8>) {
        (((self << 1) ^ (self >> 127)) as u128).write(out);
    }

    #[inline]
    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let zigzag = reader.read::<u128>()? as Self;
        Ok((zigzag >> 1) ^ -(zigzag & 1))
    }
}

macro_rules! narrow_integers {
    ($wide:ty: $($narrow:ty),*) => {$(
        impl Wire for $narrow {
            fn write(&self, out: &mut Vec<u8>) {
                (*self as $wide).write(out);
            }

            #[inline]
            fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
                reader.read::<$wide>()?.try_into().map_err(|_| INVALID_NUMBER)
            }
        }
    )*};
}

narrow_integers!(u128: u8, u16, u32, u64, usize);
narrow_integers!(i128: i16, i64);

/// Encodes a value as the number that its method `$number` returns. Decoding validates that number
/// with the constructor `$check`.
macro_rules! wire_checked {
    ($name:ident $noun:literal: $number:ident, $check:expr) => {
        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                self.$number().write(out);
            }

            fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
                reader.read().map($check)?.ok_or(DecodeError::Invalid($noun))
            }
        }
    };
}

wire_checked!(NonZeroU64 "divisor": get, Self::new);

impl Wire for bool {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        reader.byte()?.try_into().map_err(|_| DecodeError::Invalid("flag"))
    }
}

impl Wire for String {
    fn write(&self, out: &mut Vec<u8>) {
        write_bytes(self.as_bytes(), out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let text = str::from_utf8(reader.bytes()?).map_err(|_| DecodeError::Invalid("text"))?;
        Ok(text.to_owned())
    }
}

impl Wire for Box<[u8]> {
    fn write(&self, out: &mut Vec<u8>) {
        write_bytes(self, out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(reader.bytes()?.into())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        if let Some(value) = self {
            value.write(out);
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        reader.read::<bool>()?.then(|| reader.read()).transpose()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        // The count is untrusted, so nothing is preallocated: the list grows as items are decoded.
        let mut items = Self::new();
        for _ in 0..reader.read::<usize>()? {
            items.push(reader.read()?);
        }
        Ok(items)
    }
}

/// Encodes a struct as its fields, in the order given.
macro_rules! wire_struct {
    ($name:ident { $($field:tt),* }) => {
        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }

            #[allow(clippy::init_numbered_fields)]
            fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
                Ok(Self { $($field: reader.read()?),* })
            }
        }
    };
}

/// Encodes an enum without fields as one byte.
macro_rules! wire_enum {
    ($name:ident $noun:literal { $($number:literal => $variant:ident),* }) => {
        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                out.push(match self {
                    $(Self::$variant => $number),*
                });
            }

            fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
                match reader.byte()? {
                    $($number => Ok(Self::$variant),)*
                    _ => Err(DecodeError::Unknown($noun)),
                }
            }
        }
    };
}

pub(super) use {wire_checked, wire_enum, wire_struct};
