//! The calling convention between Rust and machine code.
//!
//! On x86-64 it is System V's on Windows too, so that the code is the same everywhere. Rust cannot
//! choose a convention by `cfg`, so a macro does.

/// Gives the JIT's calling convention to some functions, or to the type of a function pointer.
#[cfg(target_arch = "x86_64")]
macro_rules! jit_abi {
    ($($tokens:tt)*) => { $crate::machine::abi::with_abi! { "sysv64"; $($tokens)* } };
}

#[cfg(target_arch = "aarch64")]
macro_rules! jit_abi {
    ($($tokens:tt)*) => { $crate::machine::abi::with_abi! { "C"; $($tokens)* } };
}

macro_rules! with_abi {
    ($abi:literal;) => {};
    ($abi:literal; unsafe fn($($parameter:ty),*) $(-> $result:ty)?) => {
        unsafe extern $abi fn($($parameter),*) $(-> $result)?
    };
    // A generic function must be the last.
    ($abi:literal; $(#[$meta:meta])* $vis:vis unsafe fn $name:ident < $($rest:tt)*) => {
        $(#[$meta])* $vis unsafe extern $abi fn $name < $($rest)*
    };
    (
        $abi:literal; $(#[$meta:meta])*
        $vis:vis unsafe fn $name:ident $parameters:tt -> $result:ty $body:block $($rest:tt)*
    ) => {
        $(#[$meta])* $vis unsafe extern $abi fn $name $parameters -> $result $body
        $crate::machine::abi::with_abi! { $abi; $($rest)* }
    };
    (
        $abi:literal; $(#[$meta:meta])*
        $vis:vis fn $name:ident $parameters:tt $(-> $result:ty)? { $($body:tt)* } $($rest:tt)*
    ) => {
        $(#[$meta])* $vis extern $abi fn $name $parameters $(-> $result)? { $($body)* }
        $crate::machine::abi::with_abi! { $abi; $($rest)* }
    };
}

pub(crate) use {jit_abi, with_abi};
