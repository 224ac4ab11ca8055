//! Stops panics at the language boundary.

use std::panic::{catch_unwind, AssertUnwindSafe};

/// A caught panic. Whatever the call was changing must not be used again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("internal error in BMLRP: {0}")]
pub struct Panic(String);

/// Runs `call`, and turns a panic into an error that keeps its message.
pub fn guard<T>(call: impl FnOnce() -> T) -> Result<T, Panic> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
        let literal = payload.downcast_ref::<&str>().copied();
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        Panic(literal.or(formatted).unwrap_or("no message").to_owned())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_message() {
        assert_eq!(guard(|| 7), Ok(7));
        assert_eq!(
            guard(|| panic!("plain")),
            Err::<(), _>(Panic("plain".into()))
        );
        let level = std::hint::black_box(3);
        let formatted = guard(|| panic!("level {level}"));
        assert_eq!(formatted, Err::<(), _>(Panic("level 3".into())));
    }
}
